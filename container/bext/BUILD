# The loudness fields of Broadcast WAVE's 'bext' chunk.

package(default_visibility = ["//container:users"])

cc_library(
    name = "rewriter",
    srcs = ["rewriter.cc"],
    hdrs = ["rewriter.h"],
    deps = [
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//container/rewrite:copy_bytes",
        "//container/wav:riff",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "bext_test",
    size = "small",
    srcs = ["bext_test.cc"],
    deps = [
        ":rewriter",
        "//tests/support",
    ],
)
