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
        "//audio:reason",
        "//audio:status",
        "//audio:url",
        "//cli/client",
        "//cli/client:batch",
        "//cli/flags",
        "//cli/output:json",
        "//cli/output:terminal",
        "//media/read:channel_labels",
        "//proto:inspect",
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
        "//proto:transcode",
        "//report:describe",
        "//report:text",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "commands",
    srcs = [
        "check.cc",
        "copies.h",
        "decode.cc",
        "fix.cc",
        "inspect.cc",
        "measure.cc",
        "monitor.cc",
        "profiles.cc",
        "tag.cc",
        "transcode.cc",
    ],
    hdrs = ["commands.h"],
    deps = [
        ":figures",
        ":file_jobs",
        ":find_profile",
        ":live_meter",
        ":loudness_views",
        ":metadata_text",
        ":metering_flags",
        ":overwrite",
        ":session",
        "//cli/client",
        "//cli/flags",
        "//cli/output:json",
        "//cli/output:output_target",
        "//cli/output:terminal",
        "//proto:check",
        "//proto:decode",
        "//proto:fix",
        "//proto:inspect",
        "//proto:measure",
        "//proto:tag",
        "//proto:transcode",
        "//report:html_report",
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
        "//audio:utf8",
        "//cli/client",
        "//cli/flags",
        "//proto:profiles",
        "//report:text",
        "//storage:descriptor",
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
        "//report:describe",
        "//report:text",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "metering_flags",
    srcs = ["metering_flags.cc"],
    hdrs = ["metering_flags.h"],
    deps = [
        ":session",
        "//audio:status",
        "//cli/client",
        "//cli/client:batch",
        "//cli/flags",
        "//cli/output:terminal",
        "//cli/sheets",
        "//proto:loudness",
        "//proto:measure",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "file_jobs",
    hdrs = ["file_jobs.h"],
    deps = [
        ":session",
        "//proto:media",
        "//service/rpc:protocol",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "loudness_views",
    srcs = ["loudness_views.cc"],
    hdrs = ["loudness_views.h"],
    deps = [
        ":figures",
        ":session",
        "//audio:append",
        "//audio:status",
        "//cli/output:output_target",
        "//proto:check",
        "//proto:measure",
        "//report:csv_report",
        "//report:describe",
        "//report:html_report",
        "//report:text",
    ],
)

cc_library(
    name = "metadata_text",
    srcs = ["metadata_text.cc"],
    hdrs = ["metadata_text.h"],
    deps = [
        "//cli/output:terminal",
        "//proto:boxes",
        "//proto:drc",
        "//report:text",
    ],
)

cc_library(
    name = "overwrite",
    srcs = ["overwrite.cc"],
    hdrs = ["overwrite.h"],
    deps = [
        "//audio:reason",
        "//audio:url",
        "//cli/client",
        "//cli/flags",
        "//cli/output:output_target",
        "//proto:inspect",
        "//storage:root",
    ],
)
