# Whose turn it is: SQLite on one machine, NATS for many.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "nats_queue",
    srcs = ["nats_queue.cc"],
    hdrs = ["nats_queue.h"],
    deps = [
        ":queue",
        "//audio:status",
        "//service/io:unique_id",
        "//service/store:jetstream",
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
        ":queue",
        "//audio:status",
        "//service/store:database",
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
        ":nats_queue",
        ":sqlite_queue",
        "//service/io:descriptor",
        "//service/store:nats_store",
        "//service/store:sqlite_store",
        "//service/testing:folder",
        "//service/testing:nats_server",
        "//service/testing:waiting",
        "//tests/support",
        "//third_party:abseil",
        "//third_party/sqlite",
    ],
)
