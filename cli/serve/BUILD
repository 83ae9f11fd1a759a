# The serve command.

package(default_visibility = ["//cli:__pkg__"])

cc_library(
    name = "read_settings",
    srcs = ["read_settings.cc"],
    hdrs = ["read_settings.h"],
    deps = [
        ":serve_flags",
        "//audio:status",
        "//audio:url",
        "//cli/client:flag_values",
        "//cli/flags",
        "//service:settings",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "serve",
    srcs = ["serve.cc"],
    hdrs = ["serve.h"],
    deps = [
        ":read_settings",
        ":serve_flags",
        "//audio:status",
        "//cli/client",
        "//cli/commands:find_profile",
        "//cli/flags",
        "//service:daemon",
        "//service:job_kinds",
        "//service/telemetry:log",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "serve_flags",
    hdrs = ["serve_flags.h"],
    deps = [
        "//cli/client:flag_values",
        "//cli/flags",
    ],
)
