exports_files([
    "LICENSE",
    "README.md",
])

alias(
    name = "loudmill",
    actual = "//cli:loudmill",
)
