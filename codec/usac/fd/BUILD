# The tools of USAC's frequency-domain core. Those it shares with AAC are open to
# other codecs.

package(default_visibility = ["//codec:__subpackages__"])

cc_library(
    name = "ics",
    srcs = [
        "bands.cc",
        "ics.cc",
    ],
    hdrs = [
        "bands.h",
        "ics.h",
    ],
    deps = [
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "signs",
    srcs = ["signs.cc"],
    hdrs = ["signs.h"],
    deps = [
        "//audio:bits",
        "//third_party:highway",
    ],
)

cc_library(
    name = "arithmetic_decoder",
    srcs = [
        "arithmetic_decoder.cc",
        "arithmetic_tables.cc",
        "context_models.cc",
        "context_models.h",
    ],
    hdrs = [
        "arithmetic_decoder.h",
        "arithmetic_tables.h",
    ],
    deps = [
        ":ics",
        ":signs",
        "//audio:bits",
        "//third_party:abseil",
        "//third_party:highway",
    ],
)

cc_library(
    name = "scaling",
    srcs = [
        "scale_factors.cc",
        "scaling.cc",
    ],
    hdrs = [
        "scale_factor_code.h",
        "scale_factors.h",
        "scaling.h",
    ],
    deps = [
        ":ics",
        ":signs",
        "//audio:bits",
        "//third_party:abseil",
        "//third_party:highway",
    ],
)

cc_library(
    name = "all_pole_filter",
    srcs = ["all_pole_filter.cc"],
    hdrs = ["all_pole_filter.h"],
    deps = ["//third_party:highway"],
)

cc_library(
    name = "tns",
    srcs = ["tns.cc"],
    hdrs = ["tns.h"],
    deps = [
        ":all_pole_filter",
        ":ics",
        "//audio:bits",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "stereo",
    srcs = [
        "joint_stereo.cc",
        "mdst_filters.cc",
        "stereo.cc",
    ],
    hdrs = [
        "joint_stereo.h",
        "mdst_filters.h",
        "stereo.h",
    ],
    deps = [
        ":ics",
        ":scaling",
        "//audio:bits",
        "//third_party:abseil",
        "//third_party:highway",
    ],
)

cc_library(
    name = "filter_bank",
    srcs = ["filter_bank.cc"],
    hdrs = ["filter_bank.h"],
    deps = [
        ":ics",
        "//codec/dsp:mdct",
        "//codec/dsp:overlap_add",
        "//codec/dsp:window",
    ],
)

cc_library(
    name = "test_encoder",
    testonly = True,
    hdrs = ["test_encoder.h"],
    deps = [
        ":arithmetic_decoder",
        ":scaling",
        "//audio:bits",
    ],
)

cc_test(
    name = "fd_test",
    size = "small",
    srcs = [
        "entropy_test.cc",
        "synthesis_test.cc",
    ],
    deps = [
        ":all_pole_filter",
        ":arithmetic_decoder",
        ":filter_bank",
        ":scaling",
        ":stereo",
        ":test_encoder",
        ":tns",
        "//audio:bits",
        "//codec/dsp:test_signals",
        "//codec/dsp:window",
        "//tests/support",
    ],
)
