# What runs the daemon on a machine, in a container or in a cluster.

genrule(
    name = "package",
    srcs = glob(["debian/*"]) + [
        "loudmill.conf",
        "loudmill.service",
        "//:LICENSE",
        "//analysis/dialogue:CREDITS.md",
        "//cli:loudmill",
        "//include/loudmill:loudmill.h",
        "//proto:sources",
    ],
    outs = ["loudmill.deb"],
    cmd = "$(location debian/make_package) loudmill $(location //cli:loudmill) $@",
)

genrule(
    name = "library",
    srcs = glob(["debian/*"]) + [
        "//:LICENSE",
        "//analysis/dialogue:CREDITS.md",
        "//examples:print_loudness.c",
        "//include/binding:libloudmill.so",
        "//include/loudmill:loudmill.h",
    ],
    outs = [
        "libloudmill0.deb",
        "libloudmill-dev.deb",
    ],
    cmd = """for deb in $(OUTS); do
      $(location debian/make_package) $$(basename $$deb .deb) \\
        $(location //include/binding:libloudmill.so) $$deb
    done""",
    visibility = ["//tests:__subpackages__"],
)

filegroup(
    name = "files",
    srcs = glob([
        "kubernetes/*",
        "prometheus/*",
    ]) + [
        "Containerfile",
        "compose.yaml",
        "healthcheck",
        ":package",
    ],
    visibility = ["//tests:__subpackages__"],
)
