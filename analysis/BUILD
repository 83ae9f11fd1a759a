# Blocks to figures and verdicts.

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//analysis/...",
        "//include/...",
        "//media/...",
        "//service/...",
        "//tests/...",
    ],
)

cc_library(
    name = "figures",
    hdrs = ["figures.h"],
)

cc_library(
    name = "flush_denormals",
    hdrs = ["flush_denormals.h"],
)

cc_library(
    name = "measurement",
    srcs = ["measurement.cc"],
    hdrs = ["measurement.h"],
    deps = [
        ":figures",
        "//analysis/dialogue:dialogue_gate",
        "//analysis/loudness:gating",
        "//analysis/loudness:lufs",
        "//analysis/peak:decibels",
    ],
)

cc_library(
    name = "meter",
    srcs = [
        "hop_meter.cc",
        "meter.cc",
    ],
    hdrs = [
        "hop_meter.h",
        "meter.h",
    ],
    deps = [
        ":figures",
        ":flush_denormals",
        ":measurement",
        "//analysis/dialogue:dialogue_gate",
        "//analysis/dialogue:speech_detector",
        "//analysis/dialogue:stem",
        "//analysis/loudness:gating",
        "//analysis/loudness:k_weighting",
        "//analysis/loudness:lufs",
        "//analysis/peak:decibels",
        "//analysis/peak:sample_peak",
        "//analysis/peak:true_peak",
        "//audio:block",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "test_signals",
    testonly = True,
    srcs = ["test_signals.cc"],
    hdrs = ["test_signals.h"],
    deps = [
        ":figures",
        ":meter",
        "//audio:block",
        "//third_party:gtest",
    ],
)

cc_test(
    name = "analysis_test",
    size = "small",
    srcs = [
        "ebu_cases_test.cc",
        "meter_test.cc",
        "model_test.cc",
    ],
    deps = [
        ":meter",
        ":test_signals",
        "//analysis/loudness:gating",
        "//analysis/loudness:k_weighting",
        "//analysis/loudness:lufs",
        "//analysis/peak:decibels",
        "//analysis/peak:true_peak",
        "//tests/support",
        "//tests/support:test_threads",
    ],
)
