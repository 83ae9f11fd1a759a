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
        ":job_state",
        "//audio:status",
        "//service/report:log",
        "//service/run:fields",
        "//service/run:requester",
        "//service/run:run_job",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "farm",
    hdrs = ["farm.h"],
    deps = [
        ":ledger",
        ":stored_kinds",
        "//service/queue",
        "//service/run:workplace",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "job_state",
    srcs = ["job_state.cc"],
    hdrs = ["job_state.h"],
    deps = [
        "//proto:jobs",
        "//service/report:utf8",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "ledger",
    srcs = ["ledger.cc"],
    hdrs = ["ledger.h"],
    deps = [
        ":job_state",
        ":stored_job",
        "//audio:status",
        "//service/io:digest",
        "//service/io:unique_id",
        "//service/store",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "queries",
    srcs = ["queries.cc"],
    hdrs = ["queries.h"],
    deps = [
        ":farm",
        ":job_state",
        "//audio:status",
        "//proto:jobs",
        "//service/run:requester",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "stored_kinds",
    srcs = ["stored_kinds.cc"],
    hdrs = ["stored_kinds.h"],
    deps = [
        ":job_state",
        "//audio:status",
        "//proto:jobs",
        "//service/io:descriptor",
        "//service/run:fields",
        "//service/run:job_kind",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "submit",
    srcs = ["submit.cc"],
    hdrs = ["submit.h"],
    deps = [
        ":farm",
        ":job_state",
        "//audio:status",
        "//proto:jobs",
        "//service/io:unique_id",
        "//service/report:log",
        "//service/report:utf8",
        "//service/run:fields",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "watch_folder",
    srcs = ["watch_folder.cc"],
    hdrs = ["watch_folder.h"],
    deps = [
        ":farm",
        ":job_state",
        ":queries",
        ":submit",
        "//audio:status",
        "//service/io:digest",
        "//service/io:output_file",
        "//service/report:log",
        "//service/report:utf8",
        "//service/scheduler:routine",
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
        ":job_state",
        "//audio:status",
        "//service/io:unique_id",
        "//service/report:log",
        "//service/scheduler:routine",
        "//third_party:abseil",
    ],
)
