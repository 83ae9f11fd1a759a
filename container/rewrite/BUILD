# Changes to a file that leave every other byte as it is.

package(default_visibility = ["//container:users"])

cc_library(
    name = "copy_bytes",
    hdrs = ["copy_bytes.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "replaced_bytes",
    srcs = ["replaced_bytes.cc"],
    hdrs = ["replaced_bytes.h"],
    deps = [
        ":copy_bytes",
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "rewrite",
    srcs = [
        "checksums.cc",
        "packet_finder.cc",
        "pcm_patcher.cc",
        "transport_stream.cc",
    ],
    hdrs = [
        "checksums.h",
        "packet_finder.h",
        "pcm_patcher.h",
        "transport_stream.h",
    ],
    deps = [
        ":replaced_bytes",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
        "//codec:packet",
        "//codec/pcm:store",
        "//container:demuxer",
        "//container/transport:id3",
        "//third_party/libdeflate",
    ],
)

cc_test(
    name = "rewrite_test",
    size = "small",
    srcs = ["rewrite_test.cc"],
    deps = [
        ":replaced_bytes",
        ":rewrite",
        "//container:test_streams",
        "//container/wav:demuxer",
        "//container/wav:header_writer",
        "//tests/support",
    ],
)
