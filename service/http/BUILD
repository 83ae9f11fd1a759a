# What the daemon answers over HTTP.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "status_pages",
    srcs = ["status_pages.cc"],
    hdrs = ["status_pages.h"],
    deps = [
        "//third_party:abseil",
        "//third_party/civetweb",
    ],
)
