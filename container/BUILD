# Files to packets and back.

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//container/...",
        "//include/...",
        "//media/...",
        "//service/...",
        "//tests/...",
    ],
)

cc_library(
    name = "demuxer",
    hdrs = ["demuxer.h"],
    deps = [
        "//audio:cue",
        "//audio:notes",
        "//audio:timeline",
        "//codec:packet",
    ],
)

cc_library(
    name = "open_demuxer",
    srcs = ["open_demuxer.cc"],
    hdrs = ["open_demuxer.h"],
    deps = [
        ":demuxer",
        ":foreign_media",
        ":mixed_movie",
        "//audio:byte_source",
        "//audio:reason",
        "//audio:status",
        "//container/als:demuxer",
        "//container/libav:demuxer",
        "//container/mp4:demuxer",
        "//container/ogg:chain",
        "//container/transport:demuxer",
        "//container/transport:id3",
        "//container/ts:demuxer",
        "//container/ts:packet",
        "//container/wav:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "test_streams",
    testonly = True,
    hdrs = ["test_streams.h"],
    deps = [
        ":demuxer",
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "mixed_movie",
    srcs = ["mixed_movie.cc"],
    hdrs = ["mixed_movie.h"],
    deps = [
        ":demuxer",
        "//audio:byte_source",
        "//audio:status",
        "//codec:assumed_layout",
        "//container/libav:demuxer",
        "//container/mp4:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "core_audio_layout",
    srcs = ["core_audio_layout.cc"],
    hdrs = ["core_audio_layout.h"],
    deps = [
        "//audio:bits",
        "//audio:channel_layout",
        "//audio:stated_layout",
    ],
)

cc_library(
    name = "muxer",
    hdrs = ["muxer.h"],
    deps = [
        "//audio:byte_source",
        "//audio:timeline",
        "//codec:coded_stream",
        "//codec:packet",
    ],
)

cc_library(
    name = "open_muxer",
    srcs = ["open_muxer.cc"],
    hdrs = ["open_muxer.h"],
    deps = [
        ":muxer",
        "//audio:append",
        "//audio:byte_source",
        "//audio:status",
        "//codec:coded_stream",
        "//container/als:muxer",
        "//container/flac:muxer",
        "//container/libav/write:contents",
        "//container/libav/write:muxer",
        "//container/mp4:cmaf_muxer",
        "//container/mp4:codec_traits",
        "//container/ogg:muxer",
        "//container/tags:carry",
        "//container/tags:chunks",
        "//container/tags:fields",
        "//container/tags:id3",
        "//container/transport:loas_muxer",
        "//container/ts/write:muxer",
        "//container/wav:muxer",
    ],
)

cc_library(
    name = "foreign_media",
    srcs = ["foreign_media.cc"],
    hdrs = ["foreign_media.h"],
    deps = ["//third_party:abseil"],
)
