# One adapter for each RPC, between its messages and an operation of media/.

package(default_visibility = [
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "analysis_protos",
    srcs = ["analysis_protos.cc"],
    hdrs = ["analysis_protos.h"],
    deps = [
        "//analysis:figures",
        "//analysis/compliance",
        "//analysis/survey:overview",
        "//audio:notes",
        "//proto:audio",
        "//proto:compliance",
        "//proto:loudness",
    ],
)

cc_library(
    name = "check",
    srcs = ["check.cc"],
    hdrs = ["check.h"],
    deps = [
        ":box_protos",
        ":metering_protos",
        ":profiles",
        ":provenance",
        "//audio:status",
        "//media:check",
        "//media:job_context",
        "//media/read:media_file",
        "//proto:check",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "decode",
    srcs = ["decode.cc"],
    hdrs = ["decode.h"],
    deps = [
        ":media_protos",
        "//audio:status",
        "//media:decode",
        "//media:job_context",
        "//proto:decode",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "inspect",
    srcs = ["inspect.cc"],
    hdrs = ["inspect.h"],
    deps = [
        ":analysis_protos",
        ":drc_protos",
        ":media_protos",
        "//audio:status",
        "//media:inspect",
        "//media:job_context",
        "//proto:inspect",
        "//service/jobs:box_protos",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "measure",
    srcs = ["measure.cc"],
    hdrs = ["measure.h"],
    deps = [
        ":box_protos",
        ":metering_protos",
        "//audio:status",
        "//media:job_context",
        "//media:measure",
        "//proto:measure",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "drc_protos",
    srcs = ["drc_protos.cc"],
    hdrs = ["drc_protos.h"],
    deps = [
        "//audio:channel_layout",
        "//codec/drc:coded_downmix",
        "//codec/drc:metadata",
        "//codec/drc:selection",
        "//proto:drc",
    ],
)

cc_library(
    name = "monitor",
    srcs = ["monitor.cc"],
    hdrs = ["monitor.h"],
    deps = [
        ":analysis_protos",
        ":media_protos",
        ":metering_protos",
        ":profiles",
        "//audio:status",
        "//media:job_context",
        "//media:monitor",
        "//media/live:watcher",
        "//proto:monitor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "profiles",
    srcs = ["profiles.cc"],
    hdrs = ["profiles.h"],
    deps = [
        ":analysis_protos",
        "//analysis/compliance:profile",
        "//analysis/compliance:terms",
        "//audio:status",
        "//media:job_context",
        "//proto:profiles",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "box_protos",
    srcs = ["box_protos.cc"],
    hdrs = ["box_protos.h"],
    deps = [
        "//audio:channel_layout",
        "//audio:status",
        "//codec/drc:coded_downmix",
        "//codec/drc:config",
        "//container:demuxer",
        "//container/mp4:draft_boxes",
        "//container/mp4:entry_boxes",
        "//container/mp4:loudness",
        "//container/mp4:stored_boxes",
        "//proto:boxes",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "media_protos",
    srcs = ["media_protos.cc"],
    hdrs = ["media_protos.h"],
    deps = [
        "//audio:reason",
        "//audio:url",
        "//codec/pcm:sample_format",
        "//media:job_context",
        "//media/read:audio_tally",
        "//media/read:listener",
        "//media/read:selection",
        "//proto:audio",
        "//proto:decode",
        "//proto:listening",
        "//proto:media",
        "//proto:selection",
    ],
)

cc_library(
    name = "metering_protos",
    srcs = ["metering_protos.cc"],
    hdrs = ["metering_protos.h"],
    deps = [
        ":analysis_protos",
        ":media_protos",
        "//media:measure_programme",
        "//media/read:each_programme",
        "//proto:compliance",
        "//proto:loudness",
    ],
)

cc_library(
    name = "tag",
    srcs = ["tag.cc"],
    hdrs = ["tag.h"],
    deps = [
        ":analysis_protos",
        ":box_protos",
        ":media_protos",
        "//audio:status",
        "//media:job_context",
        "//media/tag",
        "//proto:tag",
    ],
)

cc_library(
    name = "transcode",
    srcs = ["transcode.cc"],
    hdrs = ["transcode.h"],
    deps = [
        ":analysis_protos",
        ":media_protos",
        ":profiles",
        "//analysis/gain:limiter",
        "//audio:status",
        "//media:job_context",
        "//media/transcode",
        "//proto:transcode",
    ],
)

cc_library(
    name = "provenance",
    srcs = ["provenance.cc"],
    hdrs = ["provenance.h"],
    deps = [
        "//audio:status",
        "//audio:url",
        "//audio:version",
        "//media:job_context",
        "//proto:check",
        "//storage:digest",
    ],
)

cc_library(
    name = "fix",
    srcs = ["fix.cc"],
    hdrs = ["fix.h"],
    deps = [
        ":check",
        ":metering_protos",
        ":profiles",
        ":transcode",
        "//audio:status",
        "//media:job_context",
        "//media/fix",
        "//proto:fix",
    ],
)
