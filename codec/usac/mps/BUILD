# MPEG Surround 2-1-2 (ISO/IEC 23003-3, 7.11).

package(default_visibility = ["//visibility:private"])

cc_library(
    name = "decoder",
    srcs = ["decoder.cc"],
    hdrs = ["decoder.h"],
    visibility = ["//codec/usac:__subpackages__"],
    deps = [
        ":bands",
        ":decorrelator",
        ":hybrid",
        ":mixer",
        ":parser",
        ":slot_kernels",
        ":temporal_shaping",
        ":upmix_track",
        "//audio:bits",
        "//audio:status",
        "//codec/sbr:qmf",
        "//codec/usac:config",
        "//codec/usac:tools",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "hybrid_vectors",
    hdrs = ["hybrid_vectors-inl.h"],
    deps = [
        ":bands",
        "//codec/sbr:qmf",
        "//third_party:highway",
    ],
)

cc_library(
    name = "bands",
    srcs = ["bands.cc"],
    hdrs = ["bands.h"],
    deps = [
        "//codec/usac:config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "codebooks",
    srcs = ["codebooks.cc"],
    hdrs = ["codebooks.h"],
    deps = ["//audio:bits"],
)

cc_library(
    name = "decorrelator",
    srcs = ["decorrelator.cc"],
    hdrs = ["decorrelator.h"],
    deps = [
        ":bands",
        ":frame",
        ":hybrid_vectors",
        "//codec/dsp:transpose",
        "//third_party:highway",
    ],
)

cc_library(
    name = "entropy",
    srcs = ["entropy.cc"],
    hdrs = ["entropy.h"],
    deps = [
        ":bands",
        ":codebooks",
        "//audio:bits",
    ],
)

cc_library(
    name = "frame",
    hdrs = ["frame.h"],
    deps = [
        ":bands",
        ":entropy",
    ],
)

cc_library(
    name = "hybrid",
    srcs = ["hybrid.cc"],
    hdrs = ["hybrid.h"],
    deps = [
        ":bands",
        ":hybrid_vectors",
        "//codec/dsp:transpose",
        "//codec/sbr:qmf",
        "//third_party:highway",
    ],
)

cc_library(
    name = "mixer",
    srcs = ["mixer.cc"],
    hdrs = ["mixer.h"],
    deps = [
        ":bands",
        ":hybrid_vectors",
        ":upmix_track",
        "//third_party:highway",
    ],
)

cc_library(
    name = "parser",
    srcs = ["parser.cc"],
    hdrs = ["parser.h"],
    deps = [
        ":bands",
        ":codebooks",
        ":entropy",
        ":frame",
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "slot_kernels",
    srcs = ["slot_kernels.cc"],
    hdrs = ["slot_kernels.h"],
    deps = [
        ":bands",
        ":hybrid_vectors",
        "//third_party:highway",
    ],
)

cc_library(
    name = "temporal_shaping",
    srcs = ["temporal_shaping.cc"],
    hdrs = ["temporal_shaping.h"],
    deps = [
        ":bands",
        ":frame",
        ":slot_kernels",
    ],
)

cc_library(
    name = "upmix_track",
    srcs = ["upmix_track.cc"],
    hdrs = ["upmix_track.h"],
    deps = [
        ":bands",
        ":frame",
    ],
)

cc_test(
    name = "mps_test",
    size = "small",
    srcs = [
        "syntax_test.cc",
        "upmix_test.cc",
    ],
    deps = [
        ":bands",
        ":codebooks",
        ":decoder",
        ":decorrelator",
        ":entropy",
        ":hybrid",
        ":mixer",
        ":parser",
        ":temporal_shaping",
        ":upmix_track",
        "//audio:bits",
        "//codec/dsp:test_signals",
        "//codec/sbr:test_support",
        "//codec/usac:config",
        "//tests/support",
        "//third_party:abseil",
    ],
)
