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

py_test(
    name = "deploy_test",
    srcs = ["deploy_test.py"],
    data = glob(["kubernetes/*"]) + [
        "Containerfile",
        "compose.yaml",
        "healthcheck",
        ":package",
        "//examples:files",
    ],
    legacy_create_init = False,
    deps = ["//tests/e2e:support"],
)
