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
        "//media/read:channel_labels",
        "//proto:listening",
        "//proto:selection",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "figures",
    srcs = ["figures.cc"],
    hdrs = ["figures.h"],
    deps = [
        "//cli/output:terminal",
        "//proto:loudness",
        "//report:audio_text",
        "//report:text",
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
        "//proto:check",
        "//proto:decode",
        "//proto:inspect",
        "//proto:measure",
        "//proto:tag",
        "//proto:transcode",
        "//report",
        "//report:text",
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
        "//proto:check",
        "//report:findings",
        "//report:text",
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
        "//cli/sheets",
        "//proto:check",
        "//proto:loudness",
        "//proto:measure",
        "//report:text",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "drc_text",
    srcs = ["drc_text.cc"],
    hdrs = ["drc_text.h"],
    deps = [
        "//cli/output:terminal",
        "//proto:drc",
        "//report:text",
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
        "//proto:profiles",
        "//report:text",
        "//storage:descriptor",
        "//storage:encoding",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "live_meter",
    srcs = ["live_meter.cc"],
    hdrs = ["live_meter.h"],
    deps = [
        ":figures",
        "//proto:compliance",
        "//proto:monitor",
        "//report:audio_text",
        "//report:text",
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
        "//proto:measure",
        "//report:text",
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
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "boxes_text",
    srcs = ["boxes_text.cc"],
    hdrs = ["boxes_text.h"],
    deps = [
        "//cli/output:terminal",
        "//proto:boxes",
        "//report:text",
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
