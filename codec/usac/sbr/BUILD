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
        "qmf_plan.h",
    ],
    hdrs = ["qmf.h"],
    visibility = ["//codec:users"],
    deps = [
        ":qmf_prototype",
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
        ":slot_buffer",
        ":slot_kernels",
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
        ":inter_tes",
        ":layout",
        ":pvc",
        ":qmf",
        ":slot_kernels",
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
        ":patches",
        ":pre_flattening",
        ":prediction",
        ":qmf",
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
        ":slot_buffer",
        ":slot_kernels",
        ":transposer",
    ],
)

cc_library(
    name = "inter_tes",
    srcs = ["inter_tes.cc"],
    hdrs = ["inter_tes.h"],
    deps = [
        ":bands",
        ":layout",
        ":qmf",
        ":slot_kernels",
    ],
)

cc_library(
    name = "layout",
    srcs = ["layout.cc"],
    hdrs = ["layout.h"],
    deps = [
        ":bands",
        ":patches",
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
    name = "patches",
    srcs = ["patches.cc"],
    hdrs = ["patches.h"],
    deps = [
        ":bands",
        "//codec/usac:config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "pre_flattening",
    srcs = ["pre_flattening.cc"],
    hdrs = ["pre_flattening.h"],
    deps = [
        ":qmf",
        ":slot_kernels",
    ],
)

cc_library(
    name = "prediction",
    srcs = ["prediction.cc"],
    hdrs = ["prediction.h"],
    deps = [
        ":band_vectors",
        ":bands",
        ":patches",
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
        ":pvc_tables",
        ":qmf",
        ":slot_kernels",
    ],
)

cc_library(
    name = "pvc_tables",
    srcs = ["pvc_tables.cc"],
    hdrs = ["pvc_tables.h"],
)

cc_library(
    name = "qmf_prototype",
    srcs = ["qmf_prototype.cc"],
    hdrs = ["qmf_prototype.h"],
)

cc_library(
    name = "slot_buffer",
    hdrs = ["slot_buffer.h"],
    deps = [":qmf"],
)

cc_library(
    name = "slot_kernels",
    srcs = ["slot_kernels.cc"],
    hdrs = ["slot_kernels.h"],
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
        ":transposer_bank_plan",
        "//codec/dsp:shared_table",
        "//codec/dsp:transpose",
        "//third_party:highway",
    ],
)

cc_library(
    name = "transposer_bank_plan",
    srcs = ["transposer_bank_plan.cc"],
    hdrs = ["transposer_bank_plan.h"],
    deps = [":qmf_prototype"],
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
        ":assembler",
        ":decoder",
        ":delta_codes",
        ":gains",
        ":grid",
        ":inter_tes",
        ":layout",
        ":noise_table",
        ":parser",
        ":patches",
        ":pre_flattening",
        ":prediction",
        ":pvc",
        ":pvc_tables",
        ":qmf",
        ":qmf_prototype",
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
