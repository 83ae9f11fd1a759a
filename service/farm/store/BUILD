# Where jobs are kept: SQLite on one machine, NATS for many.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "database",
    srcs = ["database.cc"],
    hdrs = ["database.h"],
    deps = [
        "//audio:status",
        "//storage:descriptor",
        "//third_party:abseil",
        "//third_party/sqlite",
    ],
)

cc_library(
    name = "jetstream",
    srcs = ["jetstream.cc"],
    hdrs = ["jetstream.h"],
    deps = [
        "//audio:status",
        "//service/telemetry:log",
        "//third_party:abseil",
        "//third_party/nats",
    ],
)

cc_library(
    name = "nats_store",
    srcs = ["nats_store.cc"],
    hdrs = ["nats_store.h"],
    deps = [
        "//audio:status",
        "//service/farm/store",
        "//service/farm/store:jetstream",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "sqlite_store",
    srcs = ["sqlite_store.cc"],
    hdrs = ["sqlite_store.h"],
    deps = [
        "//audio:status",
        "//service/farm/store",
        "//service/farm/store:database",
    ],
)

cc_library(
    name = "store",
    hdrs = ["store.h"],
    deps = ["//third_party:abseil"],
)
