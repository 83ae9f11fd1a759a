# A file in another codec or at another loudness.

package(default_visibility = ["//media:users"])

cc_library(
    name = "carry_over",
    srcs = ["carry_over.cc"],
    hdrs = ["carry_over.h"],
    deps = [
        ":options",
        "//audio:status",
        "//codec/ac3:dynamic_range",
        "//codec/ac3:syncframe",
        "//codec/drc:metadata",
        "//container:muxer",
        "//container/playlist:demuxer",
        "//media/read:channel_labels",
        "//media/read:programme",
    ],
)

cc_library(
    name = "conversion",
    srcs = ["conversion.cc"],
    hdrs = ["conversion.h"],
    deps = [
        ":carry_over",
        ":options",
        "//analysis:measurement",
        "//analysis:meter",
        "//analysis/gain:quantizer",
        "//audio:append",
        "//audio:for_each_block",
        "//audio:stated_layout",
        "//codec:encoder",
        "//codec:open_encoder",
        "//codec/ac3:syncframe",
        "//container:muxer",
        "//container:open_demuxer",
        "//container:open_muxer",
        "//container/mp4:rewriter",
        "//container/wav:bext",
        "//media:job_context",
        "//media/encode:usac_stream",
        "//media/level:level_search",
        "//media/read:programme",
        "//media/read:steady_source",
        "//media/tag:box_maker",
        "//media/transcode:output_format",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "options",
    hdrs = ["options.h"],
    deps = [
        ":output_format",
        "//analysis:figures",
        "//analysis/compliance:profile",
        "//analysis/gain:limiter",
        "//media:job_context",
        "//media/read:audio_tally",
        "//media/read:listener",
        "//media/read:selection",
    ],
)

cc_library(
    name = "output_format",
    srcs = ["output_format.cc"],
    hdrs = ["output_format.h"],
    deps = [
        "//audio:block",
        "//audio:status",
        "//container:muxer",
        "//media/encode:ladder",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "transcode",
    srcs = ["transcode.cc"],
    hdrs = ["transcode.h"],
    deps = [
        ":options",
        "//analysis/compliance:terms",
        "//audio:reason",
        "//media:job_context",
        "//media/read:input_bytes",
        "//media/read:media_file",
        "//media/transcode:conversion",
        "//third_party:abseil",
    ],
)
