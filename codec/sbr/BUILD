# Spectral band replication, as HE-AAC and BSAC have it (ISO/IEC 14496-3, 4.6.18)
# and as USAC enhances it (ISO/IEC 23003-3, 7.5), and the QMF banks.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "config",
    srcs = ["config.cc"],
    hdrs = ["config.h"],
    visibility = ["//codec:config_users"],
    deps = ["//audio:bits"],
)

cc_library(
    name = "qmf",
    srcs = [
        "qmf.cc",
        "qmf_plan.cc",
    ],
    hdrs = [
        "band_vectors-inl.h",
        "qmf.h",
        "qmf_plan.h",
        "time_row.h",
    ],
    deps = [
        "//codec/dsp:fft",
        "//codec/dsp:shared_table",
        "//codec/dsp:transpose",
        "//codec/dsp:vectors",
        "//third_party:highway",
    ],
)

cc_library(
    name = "sbr",
    srcs = [
        "adjuster.cc",
        "assembler.cc",
        "bands.cc",
        "delta_codes.cc",
        "gains.cc",
        "grid.cc",
        "hf_generator.cc",
        "high_band.cc",
        "layout.cc",
        "levels.cc",
        "noise_table.cc",
        "parser.cc",
        "prediction.cc",
        "pvc.cc",
        "slots.cc",
        "stretch.cc",
        "transposer.cc",
        "transposer_bank.cc",
    ],
    hdrs = [
        "adjuster.h",
        "assembler.h",
        "bands.h",
        "delta_codes.h",
        "frame.h",
        "gains.h",
        "grid.h",
        "hf_generator.h",
        "high_band.h",
        "layout.h",
        "levels.h",
        "noise_table.h",
        "parser.h",
        "prediction.h",
        "pvc.h",
        "slots.h",
        "stretch.h",
        "transposer.h",
        "transposer_bank.h",
    ],
    deps = [
        ":config",
        ":qmf",
        "//audio:bits",
        "//audio:status",
        "//codec/dsp:shared_table",
        "//codec/dsp:transpose",
        "//third_party:highway",
    ],
)

cc_library(
    name = "extension",
    srcs = [
        "extension.cc",
        "stereo_bands.cc",
        "stereo_parser.cc",
        "stereo_upmix.cc",
    ],
    hdrs = [
        "extension.h",
        "stereo_bands.h",
        "stereo_parser.h",
        "stereo_upmix.h",
    ],
    deps = [
        ":qmf",
        ":sbr",
        "//audio:bits",
        "//audio:status",
        "//third_party:highway",
    ],
)

cc_library(
    name = "test_support",
    testonly = True,
    hdrs = [
        "test_bits.h",
        "test_slots.h",
    ],
    visibility = ["//codec:config_users"],
    deps = [
        ":qmf",
        ":sbr",
        "//audio:bits",
        "//audio:status",
        "//codec/dsp:test_signals",
        "//tests/support",
    ],
)

cc_test(
    name = "sbr_test",
    size = "small",
    srcs = [
        "high_band_test.cc",
        "qmf_test.cc",
        "stereo_test.cc",
        "syntax_test.cc",
    ],
    deps = [
        ":config",
        ":extension",
        ":qmf",
        ":sbr",
        ":test_support",
        "//audio:bits",
        "//codec/dsp:test_signals",
        "//codec/usac:sbr_decoder",
        "//tests/support",
    ],
)
