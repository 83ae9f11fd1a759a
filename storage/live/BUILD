# Feeds that arrive over the network: UDP, RTP and SRT.

package(default_visibility = ["//storage:users"])

cc_library(
    name = "feed_url",
    srcs = ["feed_url.cc"],
    hdrs = ["feed_url.h"],
    deps = [
        "//audio:status",
        "//audio:url",
    ],
)

cc_library(
    name = "rtp",
    srcs = ["rtp.cc"],
    hdrs = ["rtp.h"],
)

# It needs libsrt's header alone, and loads the library when it is asked for.
cc_library(
    name = "open_feed",
    srcs = [
        "srt_feed.cc",
        "udp_feed.cc",
    ],
    hdrs = ["open_feed.h"],
    linkopts = ["-ldl"],
    deps = [
        ":feed_url",
        ":rtp",
        "//audio:live_feed",
        "//audio:status",
        "//storage:descriptor",
    ],
)

cc_test(
    name = "feeds_test",
    size = "small",
    srcs = ["feeds_test.cc"],
    deps = [
        ":feed_url",
        ":rtp",
        "//tests/support",
    ],
)
