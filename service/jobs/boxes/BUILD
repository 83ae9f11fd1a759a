# The ISOBMFF boxes that describe a programme, for responses and for files.

package(default_visibility = [
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "box_protos",
    srcs = ["box_protos.cc"],
    hdrs = ["box_protos.h"],
    deps = [
        "//audio:byte_source",
        "//audio:channel_layout",
        "//audio:status",
        "//codec/drc:config",
        "//codec/drc:downmix",
        "//container:demuxer",
        "//container/mp4:demuxer",
        "//container/mp4:draft_boxes",
        "//container/mp4:entry_boxes",
        "//container/mp4:loudness",
        "//container/mp4:stored_boxes",
        "//proto:boxes",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "box_maker",
    srcs = ["box_maker.cc"],
    hdrs = ["box_maker.h"],
    deps = [
        ":box_protos",
        ":stream_signals",
        "//analysis:figures",
        "//analysis/survey",
        "//audio:channel_layout",
        "//audio:for_each_block",
        "//audio:status",
        "//codec/drc:metadata",
        "//container/mp4:box",
        "//container/mp4:drc_config_boxes",
        "//container/mp4:entry_boxes",
        "//container/mp4:loudness",
        "//proto:boxes",
        "//service/jobs:job_context",
        "//service/jobs:loudness_boxes",
        "//service/jobs:programme",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "stream_signals",
    srcs = ["stream_signals.cc"],
    hdrs = ["stream_signals.h"],
    deps = [
        "//codec/drc:config",
        "//container/mp4:loudness",
    ],
)
