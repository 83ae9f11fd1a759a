# Whole operations on a delivery, with plain options and results.

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//include/...",
        "//media/...",
        "//service/...",
        "//tests/...",
    ],
)

cc_library(
    name = "job_context",
    hdrs = ["job_context.h"],
    deps = [
        "//audio:byte_source",
        "//audio:idle_threads",
        "//audio:live_feed",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "measure_programme",
    srcs = ["measure_programme.cc"],
    hdrs = ["measure_programme.h"],
    deps = [
        "//analysis/survey:recording",
        "//audio:append",
        "//audio:notes",
        "//audio:status",
        "//media/log:log_times",
        "//media/read:programme",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "measure",
    srcs = ["measure.cc"],
    hdrs = ["measure.h"],
    deps = [
        ":job_context",
        ":measure_programme",
        "//analysis/compliance:metadata",
        "//audio:channel_layout",
        "//audio:status",
        "//container/mp4:box",
        "//media/read:each_programme",
        "//media/tag:box_maker",
    ],
)

cc_library(
    name = "check",
    srcs = ["check.cc"],
    hdrs = ["check.h"],
    deps = [
        ":job_context",
        ":measure_programme",
        "//analysis/compliance",
        "//analysis/gain:receiver",
        "//analysis/loudness:lufs",
        "//audio:status",
        "//container/mp4:box",
        "//media/read:each_programme",
        "//media/tag:box_maker",
    ],
)

cc_library(
    name = "decode",
    srcs = ["decode.cc"],
    hdrs = ["decode.h"],
    deps = [
        ":job_context",
        "//audio:for_each_block",
        "//audio:status",
        "//codec:open_decoder",
        "//codec/als:original_file",
        "//codec/pcm:interleaver",
        "//codec/pcm:sample_format",
        "//container/als:stored_items",
        "//container/wav:header_writer",
        "//media/read:audio_tally",
        "//media/read:listener",
        "//media/read:programme",
        "//media/read:selection",
        "//media/read:steady_source",
    ],
)

cc_library(
    name = "inspect",
    srcs = ["inspect.cc"],
    hdrs = ["inspect.h"],
    deps = [
        ":job_context",
        "//audio:notes",
        "//audio:status",
        "//codec/drc:metadata",
        "//container:demuxer",
        "//container/mp4:demuxer",
        "//container/mp4:stored_boxes",
        "//media/read:audio_tally",
        "//media/read:media_file",
        "//media/read:track_audio",
    ],
)

cc_library(
    name = "monitor",
    srcs = ["monitor.cc"],
    hdrs = ["monitor.h"],
    deps = [
        ":job_context",
        "//audio:limits",
        "//audio:live_feed",
        "//audio:status",
        "//media/live:reception",
        "//media/live:watcher",
        "//media/read:media_file",
        "//media/read:programme",
        "//media/read:raw_pcm_source",
        "//media/read:selection",
    ],
)
