# Whose turn it is: SQLite on one machine, NATS for many.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "nats_queue",
    srcs = ["nats_queue.cc"],
    hdrs = ["nats_queue.h"],
    deps = [
        "//audio:status",
        "//service/farm/queue",
        "//service/farm/store:jetstream",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "queue",
    hdrs = ["queue.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "sqlite_queue",
    srcs = ["sqlite_queue.cc"],
    hdrs = ["sqlite_queue.h"],
    deps = [
        "//audio:status",
        "//service/farm/queue",
        "//service/farm/store:database",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "queue_test",
    size = "medium",
    srcs = [
        "backends_test.cc",
        "nats_test.cc",
        "sqlite_test.cc",
    ],
    deps = [
        "//service/farm/queue:nats_queue",
        "//service/farm/queue:sqlite_queue",
        "//service/farm/store:nats_store",
        "//service/farm/store:sqlite_store",
        "//service/testing:folder",
        "//service/testing:nats_server",
        "//service/testing:waiting",
        "//storage:descriptor",
        "//tests/support",
        "//third_party:abseil",
        "//third_party/sqlite",
    ],
)
