# What the rewriters of all containers share.

package(default_visibility = ["//container:__subpackages__"])

cc_library(
    name = "copy_bytes",
    hdrs = ["copy_bytes.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//third_party:abseil",
    ],
)
