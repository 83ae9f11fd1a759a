# Running a job, for a call or from a queue, and the threads that do it.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "daemon_context",
    srcs = ["daemon_context.cc"],
    hdrs = ["daemon_context.h"],
    deps = [
        "//audio:status",
        "//media:job_context",
        "//proto:media",
        "//service/runtime:fields",
        "//service/runtime:job",
        "//service/runtime:outputs",
        "//service/runtime:text_fields",
        "//service/runtime:workplace",
        "//storage:uploads",
    ],
)

cc_library(
    name = "fields",
    srcs = ["fields.cc"],
    hdrs = ["fields.h"],
    deps = [
        "//proto:media",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "job",
    hdrs = ["job.h"],
    deps = [
        "//service/runtime:job_kind",
        "//service/runtime:requester",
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
    name = "outputs",
    srcs = ["outputs.cc"],
    hdrs = ["outputs.h"],
    deps = [
        "//audio:status",
        "//media:job_context",
        "//storage:output_file",
        "//storage:spool",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "requester",
    hdrs = ["requester.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "run_job",
    srcs = ["run_job.cc"],
    hdrs = ["run_job.h"],
    deps = [
        "//audio:status",
        "//proto:audio",
        "//service/runtime:daemon_context",
        "//service/runtime:fields",
        "//service/runtime:job",
        "//service/runtime:workplace",
        "//service/telemetry:log",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "text_fields",
    srcs = ["text_fields.cc"],
    hdrs = ["text_fields.h"],
    visibility = ["//service:users"],
    deps = [
        "//audio:utf8",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "workplace",
    hdrs = ["workplace.h"],
    deps = [
        "//service/runtime:scheduler",
        "//service/telemetry:metrics",
        "//storage:root",
        "//storage:spool",
        "//storage:uploads",
    ],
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
    name = "routine",
    srcs = ["routine.cc"],
    hdrs = ["routine.h"],
)

cc_library(
    name = "scheduler",
    srcs = ["scheduler.cc"],
    hdrs = ["scheduler.h"],
    deps = [
        "//audio:idle_threads",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "scheduler_test",
    size = "small",
    srcs = ["scheduler_test.cc"],
    deps = [
        "//service/runtime:cpu_quota",
        "//service/runtime:scheduler",
        "//service/testing:folder",
        "//service/testing:waiting",
        "//tests/support",
    ],
)
