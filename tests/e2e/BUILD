# Tests that use the binary as its users do. Each *_test.py is a target.

py_library(
    name = "support",
    testonly = True,
    srcs = glob(
        ["*.py"],
        exclude = [
            "*_test.py",
            "manual_*.py",
        ],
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

py_library(
    name = "manual_support",
    testonly = True,
    srcs = [
        "manual_pages.py",
        "manual_shell.py",
    ],
    data = ["//:manual"],
    deps = [":support"],
)

py_test(
    name = "manual_test",
    srcs = ["manual_test.py"],
    legacy_create_init = False,
    deps = [":manual_support"],
)

py_test(
    name = "manual_reference_test",
    srcs = ["manual_reference_test.py"],
    legacy_create_init = False,
    # A link may lead anywhere in the checkout, so no result may be cached.
    tags = ["external"],
    deps = [":manual_support"],
)

[
    py_test(
        name = source[:-len(".py")],
        srcs = [source],
        legacy_create_init = False,
        deps = [":support"],
    )
    for source in glob(
        ["*_test.py"],
        exclude = ["manual_*.py"],
    )
]
