# What runs the daemon on a machine, in a container or in a cluster.

genrule(
    name = "package",
    srcs = glob(["debian/*"]) + [
        "loudmill.conf",
        "loudmill.service",
        "//:LICENSE",
        "//cli:loudmill",
        "//proto:sources",
    ],
    outs = ["loudmill.deb"],
    cmd = "$(location debian/make_package) $(location //cli:loudmill) $@",
)

filegroup(
    name = "files",
    srcs = glob(["kubernetes/*"]) + [
        "Containerfile",
        "compose.yaml",
        "healthcheck",
        ":package",
    ],
    visibility = ["//tests:__subpackages__"],
)
