# MPEG-4 Audio Lossless Coding.

cc_library(
    name = "config",
    srcs = ["config.cc"],
    hdrs = ["config.h"],
    visibility = ["//codec:config_users"],
    deps = [
        "//audio:bits",
        "//audio:limits",
        "//audio:status",
        "//codec/mpeg4:audio_specific_config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "arithmetic",
    hdrs = [
        "parcor.h",
        "wrapping.h",
    ],
)

cc_library(
    name = "entropy",
    srcs = ["rice.cc"],
    hdrs = ["rice.h"],
    textual_hdrs = [
        "bit_scan_target.h",
        "rice.cc",
    ],
    deps = [
        "//audio:bits",
        "//third_party:highway",
    ],
)

cc_library(
    name = "prediction",
    srcs = ["prediction.cc"],
    hdrs = ["prediction.h"],
    textual_hdrs = ["prediction.cc"],
    deps = [
        ":arithmetic",
        ":config",
        "//third_party:highway",
    ],
)

cc_library(
    name = "samples",
    srcs = ["samples.cc"],
    hdrs = ["samples.h"],
    textual_hdrs = ["samples.cc"],
    deps = [
        ":config",
        "//audio:block",
        "//third_party:highway",
        "//third_party/zlib",
    ],
)

cc_library(
    name = "block",
    srcs = [
        "block.cc",
        "partition.cc",
    ],
    hdrs = [
        "block.h",
        "partition.h",
    ],
    deps = [
        ":arithmetic",
        ":config",
        ":entropy",
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "frame_decoder",
    srcs = ["frame_decoder.cc"],
    hdrs = ["frame_decoder.h"],
    deps = [
        ":arithmetic",
        ":block",
        ":config",
        ":prediction",
        ":samples",
        "//audio:bits",
        "//audio:block",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "decoder",
    srcs = [
        "byte_run.cc",
        "byte_run.h",
        "decoder.cc",
        "describe.cc",
        "describe.h",
    ],
    hdrs = ["decoder.h"],
    visibility = ["//codec:users"],
    deps = [
        ":config",
        ":frame_decoder",
        ":samples",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "test_streams",
    testonly = True,
    srcs = ["test_streams.cc"],
    hdrs = ["test_streams.h"],
    data = ["//tests/data:files"],
    deps = [
        ":config",
        ":decoder",
        "//audio:block",
        "//audio:notes",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//tests/support",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "als_test",
    size = "small",
    srcs = glob(["*_test.cc"]),
    deps = [
        ":arithmetic",
        ":block",
        ":config",
        ":decoder",
        ":entropy",
        ":prediction",
        ":test_streams",
        "//audio:bits",
        "//tests/support",
    ],
)
