# Running a job, for a call or from a queue, and the threads that do it.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "fields",
    srcs = ["fields.cc"],
    hdrs = ["fields.h"],
    visibility = ["//service:users"],
    deps = [
        "//audio:url",
        "//audio:utf8",
        "//proto:media",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "job",
    srcs = [
        "job.cc",
        "job_files.cc",
        "job_files.h",
    ],
    hdrs = ["job.h"],
    deps = [
        ":fields",
        ":scheduler",
        "//audio:limits",
        "//audio:status",
        "//audio:url",
        "//media:job_context",
        "//proto:audio",
        "//proto:compliance",
        "//proto:media",
        "//service/runtime:job_kind",
        "//service/runtime:requester",
        "//service/telemetry:log",
        "//service/telemetry:metrics",
        "//storage:output_file",
        "//storage:root",
        "//storage:spool",
        "//storage:uploads",
        "//storage/live:open_feed",
        "//storage/remote:remote_storage",
    ],
)

cc_library(
    name = "job_kind",
    hdrs = ["job_kind.h"],
    visibility = ["//service:users"],
    deps = [
        "//audio:status",
        "//media:job_context",
        "//third_party:abseil",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "requester",
    hdrs = ["requester.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "cpu_quota",
    srcs = ["cpu_quota.cc"],
    hdrs = ["cpu_quota.h"],
    visibility = ["//service:users"],
    deps = [
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "scheduler",
    srcs = ["scheduler.cc"],
    hdrs = ["scheduler.h"],
    deps = [
        ":threads",
        "//audio:idle_threads",
        "//audio:limits",
        "//audio:reason",
        "//audio:status",
        "//storage:io_wait",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "scheduler_test",
    size = "small",
    srcs = ["scheduler_test.cc"],
    deps = [
        "//audio:reason",
        "//service/runtime:cpu_quota",
        "//service/runtime:scheduler",
        "//service/testing:folder",
        "//service/testing:waiting",
        "//storage:io_wait",
        "//tests/support",
    ],
)

cc_library(
    name = "threads",
    srcs = ["threads.cc"],
    hdrs = ["threads.h"],
    visibility = ["//service:users"],
    deps = ["//third_party:abseil"],
)
