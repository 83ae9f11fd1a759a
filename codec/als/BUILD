# MPEG-4 Audio Lossless Coding.

package(default_visibility = ["//codec/als:__subpackages__"])

cc_library(
    name = "config",
    srcs = [
        "config.cc",
    ],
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
    srcs = [
        "bgmc.cc",
        "rice.cc",
    ],
    hdrs = [
        "bgmc.h",
        "bgmc_tables.h",
        "rice.h",
    ],
    textual_hdrs = [
        "bgmc.cc",
        "rice.cc",
    ],
    deps = [
        ":arithmetic",
        "//audio:bits",
        "//codec:bit_scan_target",
        "//third_party:highway",
    ],
)

cc_library(
    name = "prediction",
    srcs = [
        "inter_channel.cc",
        "long_term.cc",
        "prediction.cc",
    ],
    hdrs = [
        "inter_channel.h",
        "long_term.h",
        "prediction.h",
    ],
    textual_hdrs = ["prediction.cc"],
    deps = [
        ":arithmetic",
        ":config",
        ":entropy",
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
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
        "//third_party/libdeflate",
        "//third_party/zlib",
    ],
)

cc_library(
    name = "block",
    srcs = [
        "block.cc",
    ],
    hdrs = [
        "block.h",
    ],
    deps = [
        ":arithmetic",
        ":config",
        ":entropy",
        ":prediction",
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "float_decoder",
    srcs = [
        "float_decoder.cc",
    ],
    hdrs = [
        "float_decoder.h",
    ],
    deps = [
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "frame_decoder",
    srcs = [
        "byte_run.cc",
        "coded_frame.cc",
        "frame_decoder.cc",
        "frame_reader.cc",
    ],
    hdrs = [
        "byte_run.h",
        "coded_frame.h",
        "frame_decoder.h",
        "frame_reader.h",
    ],
    deps = [
        ":arithmetic",
        ":block",
        ":config",
        ":float_decoder",
        ":prediction",
        ":samples",
        "//audio:bits",
        "//audio:block",
        "//audio:limits",
        "//audio:status",
        "//codec:packet",
        "//codec/als/rls_lms:parameters",
        "//codec/als/rls_lms:predictor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "stream",
    srcs = [
        "dialect_trial.cc",
        "frame_pipeline.cc",
        "parallel_units.cc",
        "stream.cc",
    ],
    hdrs = [
        "dialect_trial.h",
        "frame_pipeline.h",
        "parallel_units.h",
        "stream.h",
    ],
    deps = [
        ":config",
        ":frame_decoder",
        ":samples",
        "//audio:bits",
        "//audio:block",
        "//audio:idle_threads",
        "//audio:limits",
        "//audio:status",
        "//codec:decoder",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "channel_positions",
    srcs = ["channel_positions.cc"],
    hdrs = ["channel_positions.h"],
    deps = [
        ":config",
        "//audio:channel_layout",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "decoder",
    srcs = [
        "decoder.cc",
    ],
    hdrs = [
        "decoder.h",
    ],
    visibility = ["//codec:users"],
    deps = [
        ":channel_positions",
        ":config",
        ":frame_decoder",
        ":stream",
        "//audio:notes",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "original_file",
    srcs = ["original_file.cc"],
    hdrs = ["original_file.h"],
    visibility = ["//codec:users"],
    deps = [
        ":config",
        ":samples",
        "//audio:bits",
        "//audio:block",
        "//audio:status",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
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
    srcs = [
        "decoder_test.cc",
        "encoder_test.cc",
        "frame_pipeline_test.cc",
        "prediction_test.cc",
        "random_access_test.cc",
        "rls_lms_test.cc",
        "syntax_test.cc",
    ],
    deps = [
        ":arithmetic",
        ":block",
        ":config",
        ":decoder",
        ":entropy",
        ":float_decoder",
        ":original_file",
        ":prediction",
        ":samples",
        ":test_streams",
        "//audio:bits",
        "//codec/als/encoder",
        "//codec/als/encoder:frame_encoder",
        "//codec/als/rls_lms:filters",
        "//tests/support",
        "//tests/support:one_block",
        "//tests/support:test_threads",
    ],
)
