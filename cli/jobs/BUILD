# The jobs commands.

package(default_visibility = ["//cli:__pkg__"])

cc_library(
    name = "jobs",
    srcs = [
        "follow.cc",
        "result.cc",
        "submit.cc",
    ],
    hdrs = ["jobs.h"],
    deps = [
        ":jobs_client",
        ":read_paths",
        "//cli/commands:check_text",
        "//cli/commands:find_profile",
        "//cli/commands:measure_text",
        "//cli/commands:session",
        "//cli/flags",
        "//cli/output:json",
        "//cli/output:terminal",
        "//report:text",
        "//storage:unique_id",
        "//third_party:abseil",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "jobs_client",
    srcs = ["jobs_client.cc"],
    hdrs = ["jobs_client.h"],
    deps = [
        "//cli/client",
        "//cli/commands:session",
        "//cli/flags",
        "//cli/output:terminal",
        "//proto:jobs",
        "//service:settings",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "read_paths",
    srcs = ["read_paths.cc"],
    hdrs = ["read_paths.h"],
    deps = [
        "//audio:status",
        "//audio:utf8",
        "//cli/client:batch",
        "//cli/client:flag_values",
        "//cli/flags",
        "//third_party:abseil",
    ],
)
