# libloudmill, through its C API and as it is installed.

cc_test(
    name = "api_test",
    size = "small",
    srcs = ["api_test.cc"],
    data = [
        "//examples:files",
        "//tests/data:files",
    ],
    deps = [
        "//audio:byte_source",
        "//container:open_demuxer",
        "//include/binding",
        "//include/loudmill",
        "//tests/support",
    ],
)

py_test(
    name = "installed_test",
    srcs = ["installed_test.py"],
    data = ["//deploy:library"],
    legacy_create_init = False,
    deps = ["//tests/e2e:support"],
)
