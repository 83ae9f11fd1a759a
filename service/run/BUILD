# What every job needs in order to run, whether for a call or from a queue.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "daemon_context",
    srcs = ["daemon_context.cc"],
    hdrs = ["daemon_context.h"],
    deps = [
        ":fields",
        ":job",
        ":outputs",
        ":text_fields",
        ":workplace",
        "//audio:status",
        "//proto:media",
        "//service/io:uploads",
        "//service/jobs:job_context",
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
        ":job_kind",
        ":requester",
    ],
)

cc_library(
    name = "job_kind",
    hdrs = ["job_kind.h"],
    visibility = ["//service:users"],
    deps = [
        "//audio:status",
        "//service/jobs:job_context",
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
        "//service/io:output_file",
        "//service/io:spool",
        "//service/jobs:job_context",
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
        ":daemon_context",
        ":fields",
        ":job",
        ":workplace",
        "//audio:status",
        "//proto:audio",
        "//service/report:log",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "text_fields",
    srcs = ["text_fields.cc"],
    hdrs = ["text_fields.h"],
    visibility = ["//service:users"],
    deps = [
        "//service/report:utf8",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "workplace",
    hdrs = ["workplace.h"],
    deps = [
        "//service/io:root",
        "//service/io:spool",
        "//service/io:uploads",
        "//service/report:metrics",
        "//service/scheduler",
    ],
)
