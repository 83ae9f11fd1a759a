# Streams that never end: their steps of 100 ms, and the alarms on them.

package(default_visibility = ["//analysis:users"])

cc_library(
    name = "steps",
    srcs = ["steps.cc"],
    hdrs = ["steps.h"],
    deps = [
        "//analysis:figures",
        "//analysis:meter",
        "//analysis/gain:receiver",
        "//analysis/loudness:gating",
        "//analysis/survey:fault_scanner",
        "//audio:audio_clock",
        "//audio:block",
        "//audio:status",
    ],
)

cc_library(
    name = "step_survey",
    srcs = ["step_survey.cc"],
    hdrs = ["step_survey.h"],
    deps = [
        ":steps",
        "//analysis:measurement",
        "//analysis/dialogue:dialogue_gate",
        "//analysis/loudness:lufs",
        "//analysis/peak:decibels",
        "//analysis/survey",
        "//audio:metadata",
    ],
)

cc_library(
    name = "alarms",
    srcs = ["alarms.cc"],
    hdrs = ["alarms.h"],
    deps = [
        ":step_survey",
        "//analysis/compliance",
    ],
)

cc_test(
    name = "live_test",
    size = "small",
    srcs = ["live_test.cc"],
    deps = [
        ":alarms",
        ":step_survey",
        ":steps",
        "//analysis/compliance",
        "//analysis/survey",
        "//audio:metadata",
        "//tests/support",
    ],
)
