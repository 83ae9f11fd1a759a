# The codecs that FFmpeg's libraries provide.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "library",
    srcs = [
        "channels.cc",
        "library.cc",
        "log.cc",
    ],
    hdrs = [
        "channels.h",
        "handles.h",
        "library.h",
        "log.h",
    ],
    visibility = ["//codec:config_users"],
    deps = [
        "//audio:channel_layout",
        "//audio:status",
        "//third_party:abseil",
        "//third_party/ffmpeg",
    ],
)
