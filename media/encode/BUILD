# Streams that state what they measure, and so are encoded before they are muxed.

package(default_visibility = ["//media:users"])

cc_library(
    name = "drc_sets",
    srcs = ["drc_sets.cc"],
    hdrs = ["drc_sets.h"],
    deps = [
        "//analysis:figures",
        "//analysis/compressor",
        "//audio:bits",
        "//codec/drc:config",
        "//codec/drc:writer",
    ],
)

cc_library(
    name = "usac_stream",
    srcs = ["usac_stream.cc"],
    hdrs = ["usac_stream.h"],
    deps = [
        ":drc_sets",
        "//analysis:measurement",
        "//analysis:meter",
        "//audio:append",
        "//audio:block",
        "//audio:for_each_block",
        "//audio:status",
        "//codec:encoder",
        "//codec:open_decoder",
        "//codec:open_encoder",
        "//codec/drc:metadata",
        "//codec/usac/encoder",
        "//media:job_context",
        "//media/tag:box_maker",
    ],
)

cc_library(
    name = "ladder",
    srcs = ["ladder.cc"],
    hdrs = ["ladder.h"],
    deps = [
        ":usac_stream",
        "//audio:status",
        "//container/mp4:cmaf_muxer",
        "//media:job_context",
        "//media/tag:box_maker",
    ],
)
