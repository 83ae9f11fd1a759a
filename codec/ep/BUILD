# The error protection tool of MPEG-4 Audio (ISO/IEC 14496-3, 1.8).

package(default_visibility = ["//codec:users"])

# LOAS has a form that uses it too.
cc_library(
    name = "frame",
    srcs = [
        "convolutional.cc",
        "cyclic_codes.cc",
        "frame.cc",
        "interleaver.cc",
        "reed_solomon.cc",
    ],
    hdrs = [
        "bits.h",
        "convolutional.h",
        "cyclic_codes.h",
        "frame.h",
        "interleaver.h",
        "reed_solomon.h",
    ],
    visibility = ["//codec:config_users"],
    deps = [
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
        ":frame",
        "//audio:bits",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
    ],
)

cc_test(
    name = "ep_test",
    size = "small",
    srcs = ["ep_test.cc"],
    deps = [
        ":frame",
        "//audio:bits",
        "//tests/support",
    ],
)
