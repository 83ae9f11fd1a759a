py_test(
    name = "deploy_test",
    srcs = ["deploy_test.py"],
    data = ["//deploy:files"],
    legacy_create_init = False,
    deps = ["//tests/e2e:support"],
)
