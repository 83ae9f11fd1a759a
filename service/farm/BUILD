# Jobs that outlive their call, on any store and queue.

load("//proto:proto.bzl", "loudmill_proto")

package(default_visibility = ["//service:__subpackages__"])

loudmill_proto(
    name = "stored_job",
    deps = ["//proto:jobs"],
)

cc_library(
    name = "attempt",
    srcs = ["attempt.cc"],
    hdrs = ["attempt.h"],
    deps = [
        ":farm",
        ":ledger",
        "//audio:status",
        "//service/runtime:fields",
        "//service/runtime:job",
        "//service/runtime:requester",
        "//service/telemetry:log",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "farm",
    hdrs = ["farm.h"],
    deps = [
        ":ledger",
        ":stored_kinds",
        "//service/farm/queue",
        "//service/runtime:job",
        "//service/telemetry:webhooks",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "job_news",
    srcs = ["job_news.cc"],
    hdrs = ["job_news.h"],
    deps = [
        ":ledger",
        "//audio:status",
        "//service/runtime:threads",
        "//service/telemetry:webhooks",
    ],
)

cc_library(
    name = "ledger",
    srcs = ["ledger.cc"],
    hdrs = ["ledger.h"],
    deps = [
        ":job_index",
        ":stored_job",
        "//audio:status",
        "//audio:utf8",
        "//proto:jobs",
        "//service/farm/store",
        "//service/jobs:media_protos",
        "//storage:digest",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "queries",
    srcs = ["queries.cc"],
    hdrs = ["queries.h"],
    deps = [
        ":farm",
        ":ledger",
        "//audio:status",
        "//proto:jobs",
        "//service/runtime:requester",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "stored_kinds",
    srcs = ["stored_kinds.cc"],
    hdrs = ["stored_kinds.h"],
    deps = [
        ":ledger",
        "//audio:status",
        "//proto:jobs",
        "//service/jobs:media_protos",
        "//service/runtime:fields",
        "//service/runtime:job_kind",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "submit",
    srcs = ["submit.cc"],
    hdrs = ["submit.h"],
    deps = [
        ":farm",
        ":ledger",
        "//audio:status",
        "//audio:url",
        "//audio:utf8",
        "//proto:jobs",
        "//service/runtime:fields",
        "//service/telemetry:log",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "watch_folder",
    srcs = ["watch_folder.cc"],
    hdrs = ["watch_folder.h"],
    deps = [
        ":farm",
        ":ledger",
        ":queries",
        ":submit",
        "//audio:status",
        "//audio:utf8",
        "//service/runtime:threads",
        "//service/telemetry:log",
        "//storage:digest",
        "//storage:output_file",
        "//third_party:abseil",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "worker",
    srcs = ["worker.cc"],
    hdrs = ["worker.h"],
    deps = [
        ":attempt",
        ":farm",
        ":ledger",
        "//audio:status",
        "//service/runtime:threads",
        "//service/telemetry:log",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "job_index",
    srcs = ["job_index.cc"],
    hdrs = ["job_index.h"],
    deps = [
        ":stored_job",
        "//audio:status",
        "//service/farm/store",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "reconciler",
    srcs = ["reconciler.cc"],
    hdrs = ["reconciler.h"],
    deps = [
        ":farm",
        "//audio:status",
        "//service/runtime:threads",
        "//service/telemetry:log",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "ledger_test",
    size = "small",
    srcs = ["ledger_test.cc"],
    deps = [
        ":ledger",
        "//tests/support",
    ],
)
