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
        "//audio:status",
        "//audio:url",
        "//audio:utf8",
        "//cli/client:batch",
        "//cli/client:flag_values",
        "//cli/commands:find_profile",
        "//cli/commands:loudness_views",
        "//cli/commands:metering_flags",
        "//cli/commands:overwrite",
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
