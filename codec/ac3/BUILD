# The frames of AC-3, and what can be known of E-AC-3 without decoding it.

package(default_visibility = ["//codec:config_users"])

cc_library(
    name = "syncframe",
    srcs = ["syncframe.cc"],
    hdrs = ["syncframe.h"],
    deps = [
        "//audio:bits",
        "//audio:metadata",
        "//codec:crc16",
    ],
)

cc_test(
    name = "ac3_test",
    size = "small",
    srcs = ["syncframe_test.cc"],
    deps = [
        ":syncframe",
        "//tests/support",
    ],
)

cc_library(
    name = "dynamic_range",
    srcs = ["dynamic_range.cc"],
    hdrs = ["dynamic_range.h"],
    deps = [
        ":syncframe",
        "//audio:bits",
    ],
)

cc_library(
    name = "frame",
    srcs = [
        "bit_allocation.cc",
        "block_reader.cc",
        "frame.cc",
        "mantissas.cc",
    ],
    hdrs = [
        "bit_allocation.h",
        "block_reader.h",
        "frame.h",
        "mantissas.h",
    ],
    visibility = ["//codec:users"],
    deps = [
        ":syncframe",
        "//audio:bits",
        "//audio:block",
        "//codec:bit_scan_target",
        "//codec:crc16",
        "//codec:unpacker",
        "//codec/dsp:mdct",
        "//codec/dsp:window",
        "//third_party:highway",
    ],
)
