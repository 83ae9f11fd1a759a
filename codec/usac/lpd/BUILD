# USAC's linear-prediction core.

package(default_visibility = ["//codec/usac:__subpackages__"])

# Its filters magnify the last bit, so it rounds as the reference decoder does,
# even where the compiler would fuse multiply and add, as on arm64.
UNFUSED = ["-ffp-contract=off"]

cc_library(
    name = "vector_math",
    srcs = ["vector_math.cc"],
    hdrs = ["vector_math.h"],
    deps = ["//third_party:highway"],
)

cc_library(
    name = "tables",
    srcs = ["tables.cc"],
    hdrs = ["tables.h"],
)

cc_library(
    name = "lpc",
    srcs = [
        "lattice.cc",
        "lpc.cc",
    ],
    hdrs = [
        "lattice.h",
        "lpc.h",
    ],
    copts = UNFUSED,
    deps = [
        ":tables",
        ":vector_math",
        "//audio:bits",
        "//audio:status",
        "//codec/dsp:line_spectrum",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "acelp",
    srcs = [
        "acelp.cc",
        "bass_postfilter.cc",
    ],
    hdrs = [
        "acelp.h",
        "bass_postfilter.h",
    ],
    copts = UNFUSED,
    deps = [
        ":lpc",
        ":tables",
        ":vector_math",
        "//audio:bits",
        "//codec/dsp:all_pole_filter",
        "//codec/dsp:line_spectrum",
        "//codec/spectral:ics",
    ],
)

cc_library(
    name = "tcx",
    srcs = [
        "fac.cc",
        "tcx.cc",
    ],
    hdrs = [
        "fac.h",
        "tcx.h",
    ],
    copts = UNFUSED,
    deps = [
        ":lpc",
        ":vector_math",
        "//audio:bits",
        "//audio:status",
        "//codec/dsp:all_pole_filter",
        "//codec/dsp:mdct",
        "//codec/dsp:shared_table",
        "//codec/spectral:ics",
        "//codec/usac/fd:signs",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "lpd_decoder",
    srcs = [
        "lpd_decoder.cc",
        "lpd_frame.cc",
    ],
    hdrs = [
        "lpd_decoder.h",
        "lpd_frame.h",
    ],
    copts = UNFUSED,
    deps = [
        ":acelp",
        ":lpc",
        ":tcx",
        ":vector_math",
        "//audio:bits",
        "//audio:status",
        "//codec/dsp:line_spectrum",
        "//codec/dsp:window",
        "//codec/spectral:ics",
        "//codec/usac:tools",
        "//codec/usac/fd:arithmetic_decoder",
        "//codec/usac/fd:signs",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "lpd_test",
    size = "small",
    srcs = [
        "coding_test.cc",
        "synthesis_test.cc",
    ],
    deps = [
        ":acelp",
        ":lpc",
        ":lpd_decoder",
        ":tables",
        ":tcx",
        "//audio:bits",
        "//codec/dsp:line_spectrum",
        "//codec/dsp:test_signals",
        "//codec/dsp:window",
        "//tests/support",
    ],
)
