# Blocks to ALS.

package(default_visibility = ["//codec/als:__subpackages__"])

cc_library(
    name = "analysis",
    srcs = [
        "correlation.cc",
        "predictor_design.cc",
        "rice_writer.cc",
    ],
    hdrs = [
        "correlation.h",
        "predictor_design.h",
        "rice_writer.h",
    ],
    textual_hdrs = [
        "correlation.cc",
        "rice_writer.cc",
    ],
    deps = [
        "//audio:bits",
        "//codec/als:arithmetic",
        "//third_party:highway",
    ],
)

cc_library(
    name = "frame_encoder",
    srcs = [
        "block_encoder.cc",
        "frame_encoder.cc",
    ],
    hdrs = [
        "block_encoder.h",
        "frame_encoder.h",
    ],
    deps = [
        ":analysis",
        "//audio:bits",
        "//audio:block",
        "//codec/als:arithmetic",
        "//codec/als:block",
        "//codec/als:config",
        "//codec/als:entropy",
    ],
)

cc_library(
    name = "encoder",
    srcs = [
        "encoder.cc",
        "wave_header.cc",
    ],
    hdrs = [
        "encoder.h",
        "wave_header.h",
    ],
    visibility = ["//codec:users"],
    deps = [
        ":frame_encoder",
        "//audio:bits",
        "//audio:block",
        "//audio:limits",
        "//audio:status",
        "//codec:encoder",
        "//codec/als:arithmetic",
        "//codec/als:config",
        "//codec/als:samples",
        "//third_party:abseil",
    ],
)
