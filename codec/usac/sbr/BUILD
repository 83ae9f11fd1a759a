# Enhanced spectral band replication (ISO/IEC 23003-3, 7.5) and the QMF banks.

package(default_visibility = ["//visibility:private"])

cc_library(
    name = "band_vectors",
    hdrs = ["band_vectors-inl.h"],
    visibility = ["//codec/usac/mps:__pkg__"],
    deps = [
        ":qmf",
        ":time_row",
        "//codec/dsp:vectors",
        "//third_party:highway",
    ],
)

cc_library(
    name = "qmf",
    srcs = [
        "qmf.cc",
        "qmf_plan.cc",
    ],
    hdrs = [
        "qmf.h",
        "qmf_plan.h",
    ],
    visibility = ["//codec:users"],
    deps = [
        "//codec/dsp:fft",
        "//codec/dsp:shared_table",
        "//codec/dsp:transpose",
        "//codec/dsp:vectors",
        "//third_party:highway",
    ],
)

cc_library(
    name = "decoder",
    srcs = ["decoder.cc"],
    hdrs = ["decoder.h"],
    visibility = ["//codec/usac:__subpackages__"],
    deps = [
        ":frame",
        ":high_band",
        ":layout",
        ":parser",
        ":qmf",
        ":slots",
        "//audio:bits",
        "//audio:status",
        "//codec/usac:config",
        "//codec/usac:tools",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "adjuster",
    srcs = ["adjuster.cc"],
    hdrs = ["adjuster.h"],
    deps = [
        ":assembler",
        ":bands",
        ":frame",
        ":gains",
        ":layout",
        ":pvc",
        ":qmf",
        ":slots",
    ],
)

cc_library(
    name = "assembler",
    srcs = ["assembler.cc"],
    hdrs = ["assembler.h"],
    deps = [
        ":band_vectors",
        ":bands",
        ":frame",
        ":gains",
        ":noise_table",
        ":qmf",
        "//third_party:highway",
    ],
)

cc_library(
    name = "bands",
    srcs = ["bands.cc"],
    hdrs = ["bands.h"],
    deps = [
        ":qmf",
        "//codec/usac:config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "delta_codes",
    srcs = ["delta_codes.cc"],
    hdrs = ["delta_codes.h"],
    deps = ["//audio:bits"],
)

cc_library(
    name = "frame",
    hdrs = ["frame.h"],
    deps = [
        ":bands",
        ":grid",
        ":layout",
        ":qmf",
    ],
)

cc_library(
    name = "gains",
    srcs = ["gains.cc"],
    hdrs = ["gains.h"],
    deps = [
        ":band_vectors",
        ":bands",
        ":frame",
        ":qmf",
        "//third_party:highway",
    ],
)

cc_library(
    name = "grid",
    srcs = ["grid.cc"],
    hdrs = ["grid.h"],
    deps = [
        ":layout",
        "//audio:bits",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "hf_generator",
    srcs = ["hf_generator.cc"],
    hdrs = ["hf_generator.h"],
    deps = [
        ":bands",
        ":frame",
        ":layout",
        ":prediction",
        ":qmf",
        ":slots",
    ],
)

cc_library(
    name = "high_band",
    srcs = ["high_band.cc"],
    hdrs = ["high_band.h"],
    deps = [
        ":adjuster",
        ":bands",
        ":frame",
        ":hf_generator",
        ":layout",
        ":qmf",
        ":slots",
        ":transposer",
    ],
)

cc_library(
    name = "layout",
    srcs = ["layout.cc"],
    hdrs = ["layout.h"],
    deps = [
        ":bands",
        "//audio:status",
        "//codec/usac:config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "levels",
    srcs = ["levels.cc"],
    hdrs = ["levels.h"],
    deps = [
        ":bands",
        ":delta_codes",
        ":frame",
        ":grid",
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "noise_table",
    srcs = ["noise_table.cc"],
    hdrs = ["noise_table.h"],
    deps = [":qmf"],
)

cc_library(
    name = "parser",
    srcs = ["parser.cc"],
    hdrs = ["parser.h"],
    deps = [
        ":frame",
        ":grid",
        ":layout",
        ":levels",
        "//audio:bits",
        "//audio:status",
        "//codec/usac:config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "prediction",
    srcs = ["prediction.cc"],
    hdrs = ["prediction.h"],
    deps = [
        ":band_vectors",
        ":bands",
        ":layout",
        ":qmf",
        "//third_party:highway",
    ],
)

cc_library(
    name = "pvc",
    srcs = ["pvc.cc"],
    hdrs = ["pvc.h"],
    deps = [
        ":bands",
        ":frame",
        ":layout",
        ":qmf",
        ":slots",
    ],
)

cc_library(
    name = "slots",
    srcs = ["slots.cc"],
    hdrs = ["slots.h"],
    deps = [
        ":band_vectors",
        ":bands",
        ":qmf",
        "//third_party:highway",
    ],
)

cc_library(
    name = "stretch",
    srcs = ["stretch.cc"],
    hdrs = ["stretch.h"],
    deps = [
        ":band_vectors",
        ":bands",
        ":time_row",
        ":transposer_bank",
        "//third_party:highway",
    ],
)

cc_library(
    name = "time_row",
    hdrs = ["time_row.h"],
)

cc_library(
    name = "transposer",
    srcs = ["transposer.cc"],
    hdrs = ["transposer.h"],
    deps = [
        ":bands",
        ":layout",
        ":qmf",
        ":stretch",
        ":transposer_bank",
        "//codec/dsp:transpose",
        "//codec/usac:config",
    ],
)

cc_library(
    name = "transposer_bank",
    srcs = ["transposer_bank.cc"],
    hdrs = ["transposer_bank.h"],
    deps = [
        ":band_vectors",
        ":qmf",
        ":time_row",
        "//codec/dsp:shared_table",
        "//codec/dsp:transpose",
        "//third_party:highway",
    ],
)

cc_test(
    name = "sbr_test",
    size = "small",
    srcs = [
        "high_band_test.cc",
        "qmf_test.cc",
        "syntax_test.cc",
    ],
    deps = [
        ":adjuster",
        ":assembler",
        ":decoder",
        ":delta_codes",
        ":gains",
        ":grid",
        ":hf_generator",
        ":layout",
        ":noise_table",
        ":parser",
        ":prediction",
        ":pvc",
        ":qmf",
        ":test_support",
        ":transposer",
        "//audio:bits",
        "//codec/dsp:test_signals",
        "//codec/usac:config",
        "//tests/support",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "test_support",
    testonly = True,
    hdrs = [
        "test_bits.h",
        "test_slots.h",
    ],
    visibility = ["//codec/usac/mps:__pkg__"],
    deps = [
        ":bands",
        ":qmf",
        "//audio:bits",
        "//audio:status",
        "//codec/dsp:test_signals",
        "//tests/support",
        "//third_party:abseil",
    ],
)
