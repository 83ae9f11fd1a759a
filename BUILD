exports_files([
    "LICENSE",
    "README.md",
])

filegroup(
    name = "manual",
    srcs = ["README.md"] + glob(["docs/*.md"]),
    visibility = ["//tests:__subpackages__"],
)

alias(
    name = "loudmill",
    actual = "//cli:loudmill",
)
