# Coded audio that is carried as PCM: SMPTE ST 337 and IEC 61937.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "bursts",
    srcs = ["bursts.cc"],
    hdrs = ["bursts.h"],
    deps = [
        "//audio:bits",
        "//audio:block",
        "//audio:status",
    ],
)

cc_library(
    name = "burst_watch",
    srcs = ["burst_watch.cc"],
    hdrs = ["burst_watch.h"],
    textual_hdrs = ["burst_watch.cc"],
    deps = [
        ":bursts",
        "//audio:block",
        "//third_party:highway",
    ],
)

cc_library(
    name = "payload",
    srcs = ["payload.cc"],
    hdrs = ["payload.h"],
    deps = [
        ":bursts",
        "//audio:append",
        "//audio:bits",
        "//audio:channel_layout",
    ],
)
