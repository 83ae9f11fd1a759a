# Interleaved samples to blocks and back.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "sample_format",
    hdrs = ["sample_format.h"],
    visibility = ["//codec:config_users"],
)

cc_library(
    name = "deinterleave",
    srcs = ["deinterleave.cc"],
    hdrs = ["deinterleave.h"],
    textual_hdrs = ["deinterleave.cc"],
    deps = [
        "//audio:block",
        "//audio:quads",
        "//codec:packet",
        "//third_party:highway",
    ],
)

cc_library(
    name = "decoder",
    srcs = ["decoder.cc"],
    hdrs = ["decoder.h"],
    deps = [
        ":deinterleave",
        "//audio:limits",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "interleaver",
    srcs = ["interleaver.cc"],
    hdrs = ["interleaver.h"],
    textual_hdrs = ["interleaver.cc"],
    deps = [
        ":sample_format",
        "//audio:block",
        "//third_party:highway",
    ],
)

cc_test(
    name = "pcm_test",
    size = "small",
    srcs = ["pcm_test.cc"],
    deps = [
        ":decoder",
        ":interleaver",
        "//tests/support",
    ],
)

cc_library(
    name = "encoder",
    srcs = ["encoder.cc"],
    hdrs = ["encoder.h"],
    deps = [
        ":interleaver",
        "//audio:block",
        "//audio:status",
        "//codec:encoder",
    ],
)

cc_library(
    name = "store",
    srcs = ["store.cc"],
    hdrs = ["store.h"],
    visibility = ["//codec:config_users"],
    deps = ["//codec:packet"],
)
