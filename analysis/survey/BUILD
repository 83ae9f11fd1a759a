# Where things happen in a recording: overs, faults, line-up and segments.

package(default_visibility = ["//analysis:users"])

cc_library(
    name = "correlation",
    srcs = ["correlation.cc"],
    hdrs = ["correlation.h"],
    deps = ["//third_party:highway"],
)

cc_library(
    name = "fault_scanner",
    srcs = ["fault_scanner.cc"],
    hdrs = ["fault_scanner.h"],
    deps = [
        ":correlation",
        ":incidents",
        "//analysis:flush_denormals",
        "//analysis/peak:sample_peak",
        "//audio:audio_clock",
        "//audio:block",
    ],
)

cc_library(
    name = "incidents",
    srcs = ["incidents.cc"],
    hdrs = ["incidents.h"],
    deps = ["//audio:channel_layout"],
)

cc_library(
    name = "lineup",
    srcs = ["lineup.cc"],
    hdrs = ["lineup.h"],
    deps = [
        "//analysis:figures",
        "//audio:audio_clock",
        "//audio:block",
    ],
)

cc_library(
    name = "overview",
    srcs = ["overview.cc"],
    hdrs = ["overview.h"],
    deps = [
        "//analysis:figures",
        "//analysis/loudness:lufs",
    ],
)

cc_library(
    name = "recording",
    srcs = ["recording.cc"],
    hdrs = ["recording.h"],
    deps = [
        ":breaks",
        ":lineup",
        ":overview",
        ":segment_surveys",
        ":stages",
        ":survey",
        "//analysis:figures",
        "//analysis:meter",
        "//audio:block",
        "//audio:idle_threads",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "segment_surveys",
    srcs = ["segment_surveys.cc"],
    hdrs = ["segment_surveys.h"],
    deps = [
        ":survey",
        "//analysis:figures",
        "//audio:audio_clock",
        "//audio:block",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "survey",
    srcs = ["survey.cc"],
    hdrs = ["survey.h"],
    deps = [
        ":dialnorm_log",
        ":fault_scanner",
        ":heard_meter",
        ":incidents",
        "//analysis:figures",
        "//analysis:meter",
        "//analysis/dialogue:stem",
        "//analysis/gain:receiver",
        "//analysis/loudness:lufs",
        "//analysis/peak:decibels",
        "//audio:audio_clock",
        "//audio:block",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "survey_test",
    size = "small",
    srcs = ["survey_test.cc"],
    deps = [
        ":correlation",
        ":recording",
        ":survey",
        "//analysis:test_signals",
        "//tests/support",
    ],
)

cc_library(
    name = "dialnorm_log",
    srcs = ["dialnorm_log.cc"],
    hdrs = ["dialnorm_log.h"],
    deps = [
        "//analysis/gain:receiver",
        "//audio:block",
    ],
)

cc_library(
    name = "heard_meter",
    srcs = ["heard_meter.cc"],
    hdrs = ["heard_meter.h"],
    deps = [
        "//analysis:figures",
        "//analysis/dialogue:dialogue_gate",
        "//analysis/gain:receiver",
        "//analysis/loudness:gating",
    ],
)

cc_library(
    name = "breaks",
    srcs = ["breaks.cc"],
    hdrs = ["breaks.h"],
    deps = [
        ":survey",
        "//audio:audio_clock",
        "//audio:block",
        "//audio:cue",
        "//audio:status",
    ],
)

cc_test(
    name = "breaks_test",
    size = "small",
    srcs = ["breaks_test.cc"],
    deps = [
        ":breaks",
        "//audio:metadata",
        "//tests/support",
    ],
)

cc_library(
    name = "stages",
    srcs = ["stages.cc"],
    hdrs = ["stages.h"],
    deps = [
        "//audio:block",
        "//audio:cue",
        "//audio:idle_threads",
        "//audio:metadata",
        "//audio:pipeline",
        "//audio:status",
    ],
)
