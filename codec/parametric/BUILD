# The parametric coders of MPEG-4 Audio: HVXC for speech, HILN for the rest.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "common",
    hdrs = [
        "categories.h",
        "random.h",
    ],
    visibility = ["//visibility:private"],
    deps = ["//audio:bits"],
)

cc_library(
    name = "hvxc",
    srcs = [
        "hvxc_excitation.cc",
        "hvxc_frame.cc",
        "hvxc_speech.cc",
        "hvxc_synthesizer.cc",
        "hvxc_tables.cc",
    ],
    hdrs = [
        "hvxc_excitation.h",
        "hvxc_frame.h",
        "hvxc_speech.h",
        "hvxc_synthesizer.h",
        "hvxc_tables.h",
    ],
    visibility = ["//visibility:private"],
    deps = [
        ":common",
        "//audio:bits",
        "//audio:status",
        "//codec/dsp:fft",
        "//codec/dsp:line_spectrum",
        "//codec/mpeg4:audio_specific_config",
    ],
)

cc_library(
    name = "hiln",
    srcs = [
        "hiln_codes.cc",
        "hiln_frame.cc",
        "hiln_sound.cc",
        "hiln_synthesizer.cc",
    ],
    hdrs = [
        "hiln_codes.h",
        "hiln_frame.h",
        "hiln_sound.h",
        "hiln_synthesizer.h",
    ],
    visibility = ["//visibility:private"],
    deps = [
        ":common",
        "//audio:bits",
        "//audio:status",
        "//codec/mpeg4:audio_specific_config",
    ],
)

cc_library(
    name = "decoder",
    srcs = ["decoder.cc"],
    hdrs = ["decoder.h"],
    deps = [
        ":hiln",
        ":hvxc",
        "//audio:bits",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
        "//codec/mpeg4:describe",
        "//codec/spectral:output_level",
    ],
)

cc_test(
    name = "parametric_test",
    size = "small",
    srcs = ["parametric_test.cc"],
    deps = [
        ":hiln",
        ":hvxc",
        "//audio:bits",
        "//tests/support",
    ],
)
