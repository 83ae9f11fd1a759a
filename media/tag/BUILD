# Loudness and DRC metadata: the boxes of a programme, and files given them.

package(default_visibility = ["//media:users"])

cc_library(
    name = "loudness_boxes",
    srcs = ["loudness_boxes.cc"],
    hdrs = ["loudness_boxes.h"],
    deps = [
        "//analysis:figures",
        "//container/mp4:loudness",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "box_maker",
    srcs = ["box_maker.cc"],
    hdrs = ["box_maker.h"],
    deps = [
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
        "//media:job_context",
        "//media/read:programme",
        "//media/tag:loudness_boxes",
        "//media/tag:stream_signals",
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
