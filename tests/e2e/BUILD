# Tests that use the binary as its users do. Each *_test.py is a target.

py_library(
    name = "support",
    testonly = True,
    srcs = glob(
        ["*.py"],
        exclude = ["*_test.py"],
    ),
    data = [
        "//cli:loudmill",
        "//examples:files",
        "//proto:sources",
        "//tests/data:files",
    ] + glob(["*.mjs"]),
    imports = ["."],
    visibility = ["//tests:__subpackages__"],
)

[
    py_test(
        name = source[:-len(".py")],
        srcs = [source],
        legacy_create_init = False,
        deps = [":support"],
    )
    for source in glob(["*_test.py"])
]
