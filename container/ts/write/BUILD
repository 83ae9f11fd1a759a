# New audio in an old transport stream.

package(default_visibility = ["//container:users"])

cc_library(
    name = "muxer",
    srcs = ["muxer.cc"],
    hdrs = ["muxer.h"],
    deps = [
        ":signalling",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
        "//container:muxer",
        "//container/ts:section",
    ],
)

cc_library(
    name = "signalling",
    srcs = ["signalling.cc"],
    hdrs = ["signalling.h"],
    deps = [
        "//audio:bits",
        "//codec:coded_stream",
        "//codec/ac3:syncframe",
        "//codec/mpeg4:audio_specific_config",
        "//container/ts:section",
    ],
)
