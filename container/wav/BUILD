# WAVE, RF64 and BW64.

package(default_visibility = ["//container:users"])

cc_library(
    name = "riff",
    hdrs = ["riff.h"],
    visibility = ["//container/bext:__pkg__"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "demuxer",
    srcs = [
        "chunks.cc",
        "chunks.h",
        "demuxer.cc",
        "wave_file.cc",
        "wave_file.h",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":riff",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//codec:assumed_layout",
        "//codec:packet",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "header_writer",
    srcs = ["header_writer.cc"],
    hdrs = ["header_writer.h"],
    deps = [
        ":riff",
        "//audio:channel_layout",
        "//codec/pcm:sample_format",
    ],
)

cc_test(
    name = "wav_test",
    size = "small",
    srcs = ["wav_test.cc"],
    deps = [
        ":demuxer",
        ":header_writer",
        "//container:test_streams",
        "//tests/support",
    ],
)
