# The serve command.

package(default_visibility = ["//cli:__pkg__"])

cc_library(
    name = "serve",
    srcs = ["serve.cc"],
    hdrs = ["serve.h"],
    deps = [
        "//audio:status",
        "//cli/flags",
        "//service:daemon",
        "//service:job_kinds",
        "//service/report:log",
        "//third_party:abseil",
    ],
)
