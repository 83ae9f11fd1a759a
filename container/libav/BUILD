# The containers that FFmpeg's libraries provide.

package(default_visibility = ["//container:users"])

cc_library(
    name = "io",
    srcs = ["io.cc"],
    hdrs = ["io.h"],
    deps = [
        "//audio:byte_source",
        "//codec/libav:library",
        "//third_party:abseil",
    ],
)
