# The one binary: a client of the service, and the daemon itself.

cc_binary(
    name = "loudmill",
    srcs = [
        "highway_timer.cc",
        "main.cc",
    ],
    visibility = ["//visibility:public"],
    deps = [
        "//audio:version",
        "//cli/commands",
        "//cli/flags:dispatch",
        "//cli/jobs",
        "//cli/output:terminal",
        "//cli/serve",
        "//third_party:abseil",
        "//third_party:highway",
    ],
)
