# Finds speech, and measures its loudness.

package(default_visibility = ["//analysis:users"])

exports_files(["CREDITS.md"])

genrule(
    name = "model",
    srcs = ["model.bin"],
    outs = ["model.inc"],
    cmd = "od -An -v -td2 --endian=little $< | sed -E 's/ +([-0-9]+)/\\1,/g' > $@",
)

cc_library(
    name = "speech_detector",
    srcs = [
        "features.cc",
        "model.inc",
        "network.cc",
        "spectrogram.cc",
        "speech_detector.cc",
        "voice_band.cc",
    ],
    hdrs = [
        "features.h",
        "network.h",
        "series.h",
        "spectrogram.h",
        "speech_detector.h",
        "voice_band.h",
    ],
    deps = [
        "//analysis:flush_denormals",
        "//audio:block",
        "//audio:quads",
        "//third_party:highway",
    ],
)

cc_library(
    name = "dialogue_gate",
    srcs = ["dialogue_gate.cc"],
    hdrs = ["dialogue_gate.h"],
    deps = ["//analysis/loudness:gating"],
)

cc_test(
    name = "dialogue_test",
    size = "small",
    srcs = ["dialogue_test.cc"],
    deps = [
        ":dialogue_gate",
        ":speech_detector",
        ":stem",
        "//analysis:test_signals",
        "//analysis/loudness:lufs",
        "//tests/support",
    ],
)

cc_library(
    name = "stem",
    srcs = ["stem.cc"],
    hdrs = ["stem.h"],
    deps = [
        "//analysis:figures",
        "//analysis/loudness:lufs",
    ],
)
