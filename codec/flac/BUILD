# The frames of FLAC.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "frame",
    srcs = [
        "frame.cc",
        "subframe.cc",
        "subframe.h",
    ],
    hdrs = ["frame.h"],
    deps = [
        "//audio:bits",
        "//audio:block",
        "//codec:bit_scan_target",
        "//codec:crc16",
        "//codec:unpacker",
        "//third_party:highway",
    ],
)
