# WAVE, RF64 and BW64.

package(default_visibility = ["//container:users"])

cc_library(
    name = "riff",
    hdrs = ["riff.h"],
    visibility = ["//visibility:private"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "bext",
    srcs = ["bext.cc"],
    hdrs = ["bext.h"],
    deps = [
        ":riff",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//container/rewrite:copy_bytes",
    ],
)

cc_library(
    name = "demuxer",
    srcs = [
        "demuxer.cc",
        "wave_file.cc",
        "wave_file.h",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":adm",
        ":bext",
        ":riff",
        "//audio:append",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//audio:timeline",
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

cc_library(
    name = "muxer",
    srcs = ["muxer.cc"],
    hdrs = ["muxer.h"],
    deps = [
        ":header_writer",
        "//audio:byte_source",
        "//audio:status",
        "//container:muxer",
        "//container/tags:chunks",
        "//container/tags:fields",
        "//container/tags:tag",
    ],
)

cc_test(
    name = "wav_test",
    size = "small",
    srcs = [
        "bext_test.cc",
        "wav_test.cc",
    ],
    deps = [
        ":bext",
        ":demuxer",
        ":header_writer",
        "//container:test_streams",
        "//tests/support",
    ],
)

cc_library(
    name = "adm",
    srcs = ["adm.cc"],
    hdrs = ["adm.h"],
    deps = [
        ":riff",
        "//audio:channel_layout",
        "//audio:stated_layout",
        "//audio:status",
        "//third_party/pugixml",
    ],
)
