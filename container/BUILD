# Files to packets and back.

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//container/...",
        "//service/...",
        "//tests/...",
    ],
)

cc_library(
    name = "demuxer",
    hdrs = ["demuxer.h"],
    deps = [
        "//audio:byte_source",
        "//audio:notes",
        "//codec:packet",
    ],
)

cc_library(
    name = "open_demuxer",
    srcs = ["open_demuxer.cc"],
    hdrs = ["open_demuxer.h"],
    deps = [
        ":demuxer",
        "//audio:byte_source",
        "//audio:status",
        "//container/mp4:demuxer",
        "//container/wav:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "test_streams",
    testonly = True,
    hdrs = ["test_streams.h"],
    deps = [
        ":demuxer",
        "//audio:byte_source",
        "//audio:status",
    ],
)
