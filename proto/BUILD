# The API, package loudmill.v1.

load(":proto.bzl", "loudmill_proto")

package(default_visibility = ["//visibility:public"])

filegroup(
    name = "sources",
    srcs = glob(["*.proto"]),
)

loudmill_proto(
    name = "audio",
)

loudmill_proto(
    name = "boxes",
)

loudmill_proto(
    name = "channels",
    has_service = True,
    deps = [
        ":audio",
        ":check",
        ":compliance",
        ":loudness",
        ":monitor",
    ],
)

loudmill_proto(
    name = "check",
    deps = [
        ":audio",
        ":boxes",
        ":compliance",
        ":listening",
        ":loudness",
        ":media",
        ":selection",
    ],
)

loudmill_proto(
    name = "compliance",
)

loudmill_proto(
    name = "decode",
    deps = [
        ":audio",
        ":listening",
        ":media",
        ":selection",
    ],
)

loudmill_proto(
    name = "drc",
)

loudmill_proto(
    name = "inspect",
    deps = [
        ":audio",
        ":boxes",
        ":drc",
        ":loudness",
        ":media",
    ],
)

loudmill_proto(
    name = "jobs",
    has_service = True,
    deps = [
        ":check",
        ":compliance",
        ":decode",
        ":fix",
        ":inspect",
        ":measure",
        ":media",
        ":tag",
        ":transcode",
    ],
)

loudmill_proto(
    name = "listening",
)

loudmill_proto(
    name = "loudmill",
    has_service = True,
    deps = [
        ":check",
        ":decode",
        ":fix",
        ":inspect",
        ":measure",
        ":monitor",
        ":profiles",
        ":tag",
        ":transcode",
    ],
)

loudmill_proto(
    name = "loudness",
    deps = [":audio"],
)

loudmill_proto(
    name = "measure",
    deps = [
        ":audio",
        ":boxes",
        ":listening",
        ":loudness",
        ":media",
        ":selection",
    ],
)

loudmill_proto(
    name = "media",
)

loudmill_proto(
    name = "monitor",
    deps = [
        ":audio",
        ":check",
        ":decode",
        ":loudness",
        ":media",
        ":selection",
    ],
)

loudmill_proto(
    name = "profiles",
    deps = [":compliance"],
)

loudmill_proto(
    name = "selection",
    deps = [":media"],
)

loudmill_proto(
    name = "tag",
    deps = [
        ":audio",
        ":boxes",
        ":loudness",
        ":media",
    ],
)

loudmill_proto(
    name = "transcode",
    deps = [
        ":audio",
        ":listening",
        ":loudness",
        ":media",
        ":selection",
    ],
)

loudmill_proto(
    name = "fix",
    deps = [
        ":check",
        ":compliance",
        ":loudness",
        ":media",
        ":selection",
        ":transcode",
    ],
)

loudmill_proto(
    name = "webhook",
    deps = [
        ":channels",
        ":jobs",
    ],
)
