# From the wire to a job. Only grpc_* and library_logs include gRPC.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "access",
    srcs = ["access.cc"],
    hdrs = ["access.h"],
    deps = [
        "//audio:status",
        "//storage:descriptor",
        "//storage:digest",
        "//storage:encoding",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "address",
    srcs = ["address.cc"],
    hdrs = ["address.h"],
    visibility = ["//service:users"],
    deps = [
        "//third_party:abseil",
    ],
)

cc_library(
    name = "call",
    hdrs = ["call.h"],
    deps = [
        "//service/runtime:requester",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "grpc_call",
    srcs = ["grpc_call.cc"],
    hdrs = ["grpc_call.h"],
    deps = [
        ":call",
        ":request_limit",
        "//audio:status",
        "//audio:utf8",
        "//third_party:abseil",
        "//third_party:grpc",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "grpc_credentials",
    srcs = ["grpc_credentials.cc"],
    hdrs = ["grpc_credentials.h"],
    deps = [
        ":access",
        "//service/telemetry:log",
        "//third_party:abseil",
        "//third_party:grpc",
    ],
)

cc_library(
    name = "library_logs",
    srcs = ["library_logs.cc"],
    hdrs = ["library_logs.h"],
    visibility = ["//service:users"],
    deps = [
        "//service/telemetry:log",
        "//third_party:grpc",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "server",
    srcs = ["grpc_server.cc"],
    hdrs = ["server.h"],
    deps = [
        ":access",
        ":call",
        ":grpc_call",
        ":grpc_credentials",
        ":library_logs",
        "//audio:status",
        "//third_party:abseil",
        "//third_party:grpc",
        "//third_party/grpc_reflection",
    ],
)

cc_library(
    name = "job_method",
    srcs = ["job_method.cc"],
    hdrs = ["job_method.h"],
    deps = [
        ":call",
        ":queued_method",
        "//audio:status",
        "//service/runtime:job_kind",
        "//service/runtime:run_job",
        "//service/runtime:workplace",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "jobs_service",
    srcs = ["jobs_service.cc"],
    hdrs = ["jobs_service.h"],
    deps = [
        ":call",
        ":queued_method",
        "//audio:status",
        "//service/farm:queries",
        "//service/farm:submit",
        "//service/runtime:scheduler",
        "//service/telemetry:metrics",
    ],
)

cc_library(
    name = "queued_method",
    srcs = ["queued_method.cc"],
    hdrs = ["queued_method.h"],
    deps = [
        ":call",
        "//service/runtime:scheduler",
        "//service/telemetry:log",
        "//service/telemetry:metrics",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "request_limit",
    hdrs = ["request_limit.h"],
    visibility = ["//service:users"],
)
