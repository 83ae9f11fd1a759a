# One file for each command, and what they share.

package(default_visibility = ["//cli:__subpackages__"])

cc_library(
    name = "session",
    srcs = [
        "common_flags.cc",
        "output_flag.cc",
        "session.cc",
    ],
    hdrs = [
        "common_flags.h",
        "output_flag.h",
        "session.h",
        "view.h",
    ],
    deps = [
        "//audio:status",
        "//cli/client",
        "//cli/client:batch",
        "//cli/flags",
        "//cli/output:json",
        "//cli/output:terminal",
        "//proto:listening",
        "//proto:selection",
        "//service/io:descriptor",
        "//service/jobs:channel_groups",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "figures",
    srcs = ["figures.cc"],
    hdrs = ["figures.h"],
    deps = [
        "//cli/output:audio_text",
        "//cli/output:terminal",
        "//cli/output:text",
        "//proto:loudness",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "commands",
    srcs = [
        "check.cc",
        "decode.cc",
        "inspect.cc",
        "measure.cc",
        "monitor.cc",
        "profiles.cc",
        "tag.cc",
        "transcode.cc",
    ],
    hdrs = ["commands.h"],
    deps = [
        ":boxes_text",
        ":check_text",
        ":csv_view",
        ":drc_text",
        ":figures",
        ":file_jobs",
        ":find_profile",
        ":live_meter",
        ":measure_text",
        ":metering_flags",
        ":session",
        "//cli/client",
        "//cli/flags",
        "//cli/output:json",
        "//cli/output:output_target",
        "//cli/output:terminal",
        "//cli/output:text",
        "//cli/report",
        "//proto:check",
        "//proto:decode",
        "//proto:inspect",
        "//proto:measure",
        "//proto:tag",
        "//proto:transcode",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "check_text",
    srcs = ["check_text.cc"],
    hdrs = ["check_text.h"],
    deps = [
        ":figures",
        ":session",
        "//cli/output:findings",
        "//cli/output:text",
        "//proto:check",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "csv_view",
    srcs = ["csv_view.cc"],
    hdrs = ["csv_view.h"],
    deps = [
        ":session",
        "//cli/client:batch",
        "//cli/output:text",
        "//cli/sheets",
        "//proto:check",
        "//proto:loudness",
        "//proto:measure",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "drc_text",
    srcs = ["drc_text.cc"],
    hdrs = ["drc_text.h"],
    deps = [
        "//cli/output:terminal",
        "//cli/output:text",
        "//proto:drc",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "find_profile",
    srcs = ["find_profile.cc"],
    hdrs = ["find_profile.h"],
    deps = [
        "//audio:status",
        "//cli/client",
        "//cli/flags",
        "//cli/output:text",
        "//proto:profiles",
        "//service/io:descriptor",
        "//service/io:encoding",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "live_meter",
    srcs = ["live_meter.cc"],
    hdrs = ["live_meter.h"],
    deps = [
        ":figures",
        "//cli/output:audio_text",
        "//cli/output:text",
        "//proto:compliance",
        "//proto:monitor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "measure_text",
    srcs = ["measure_text.cc"],
    hdrs = ["measure_text.h"],
    deps = [
        ":figures",
        ":session",
        "//cli/output:text",
        "//proto:measure",
    ],
)

cc_library(
    name = "metering_flags",
    srcs = ["metering_flags.cc"],
    hdrs = ["metering_flags.h"],
    deps = [
        ":session",
        "//audio:status",
        "//cli/flags",
        "//cli/output:terminal",
        "//cli/sheets",
        "//proto:loudness",
        "//service/io:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "boxes_text",
    srcs = ["boxes_text.cc"],
    hdrs = ["boxes_text.h"],
    deps = [
        "//cli/output:terminal",
        "//cli/output:text",
        "//proto:boxes",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "file_jobs",
    hdrs = ["file_jobs.h"],
    deps = [
        ":session",
        "//proto:media",
        "//third_party:abseil",
    ],
)
