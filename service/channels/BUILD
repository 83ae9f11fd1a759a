# Channels: live sources that the daemon watches, and their stored history.

load("//proto:proto.bzl", "loudmill_proto")

package(default_visibility = [
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

loudmill_proto(
    name = "stored_channel",
    deps = [
        "//proto:audio",
        "//proto:channels",
        "//proto:monitor",
    ],
)

cc_library(
    name = "pages",
    srcs = ["pages.cc"],
    hdrs = ["pages.h"],
    deps = [
        ":stored_channel",
        "//analysis/gain:receiver",
        "//analysis/live:steps",
        "//service/farm:ledger",
    ],
)

cc_library(
    name = "history",
    srcs = [
        "nats_history.cc",
        "sqlite_history.cc",
    ],
    hdrs = ["history.h"],
    deps = [
        "//audio:status",
        "//service/farm/store:database",
        "//service/farm/store:jetstream",
        "//storage:digest",
    ],
)

cc_library(
    name = "recorder",
    srcs = ["recorder.cc"],
    hdrs = ["recorder.h"],
    deps = [
        ":history",
        ":pages",
        ":stored_channel",
        "//audio:status",
        "//audio:url",
        "//media:monitor",
        "//media/live:watcher",
        "//proto:channels",
        "//service/farm:ledger",
        "//service/jobs:analysis_protos",
        "//service/jobs:media_protos",
        "//service/jobs:monitor",
        "//service/jobs:profiles",
        "//service/runtime:fields",
        "//service/runtime:job",
        "//service/runtime:threads",
        "//service/telemetry:log",
        "//service/telemetry:webhooks",
        "//storage:digest",
    ],
)

cc_library(
    name = "station",
    srcs = ["station.cc"],
    hdrs = ["station.h"],
    deps = [
        ":history",
        ":recorder",
        "//audio:status",
        "//audio:url",
        "//proto:channels",
        "//service/farm/store",
        "//service/jobs:analysis_protos",
        "//service/jobs:profiles",
        "//service/runtime:fields",
        "//service/runtime:threads",
        "//service/telemetry:log",
        "//storage:unique_id",
        "//storage/live:feed_url",
    ],
)

cc_library(
    name = "past",
    srcs = ["past.cc"],
    hdrs = ["past.h"],
    deps = [
        ":pages",
        ":station",
        "//analysis/gain:receiver",
        "//audio:status",
        "//audio:version",
        "//media:check",
        "//media/live:replay",
        "//proto:channels",
        "//service/farm:ledger",
        "//service/jobs:analysis_protos",
        "//service/jobs:check",
        "//service/jobs:metering_protos",
        "//service/jobs:profiles",
        "//service/runtime:requester",
    ],
)

cc_library(
    name = "channels_service",
    srcs = ["channels_service.cc"],
    hdrs = ["channels_service.h"],
    deps = [
        ":past",
        ":station",
        "//audio:status",
        "//report:text",
        "//service/rpc:method",
        "//service/runtime:scheduler",
        "//service/telemetry:metrics",
    ],
)

cc_test(
    name = "channels_test",
    size = "small",
    srcs = ["channels_test.cc"],
    deps = [
        ":history",
        ":pages",
        "//service/farm/store:database",
        "//service/farm/store:jetstream",
        "//service/testing:folder",
        "//service/testing:nats_server",
        "//tests/support",
    ],
)
