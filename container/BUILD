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
