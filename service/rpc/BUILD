# From the wire to a job. Only grpc_*, protocol and library_logs include gRPC.

load("//proto:proto.bzl", "loudmill_proto")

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
    name = "grpc_call",
    srcs = ["grpc_call.cc"],
    hdrs = ["grpc_call.h"],
    deps = [
        ":method",
        ":protocol",
        "//audio:status",
        "//storage:io_wait",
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
        ":grpc_call",
        ":grpc_credentials",
        ":library_logs",
        ":listener",
        ":method",
        "//audio:status",
        "//proto:loudmill",
        "//service/runtime:threads",
        "//third_party:abseil",
        "//third_party:grpc",
        "//third_party/grpc_reflection",
    ],
)

cc_library(
    name = "jobs_service",
    srcs = ["jobs_service.cc"],
    hdrs = ["jobs_service.h"],
    deps = [
        ":method",
        "//audio:status",
        "//service/farm:queries",
        "//service/farm:submit",
        "//service/runtime:scheduler",
        "//service/telemetry:metrics",
    ],
)

cc_library(
    name = "method",
    srcs = ["method.cc"],
    hdrs = ["method.h"],
    deps = [
        "//audio:status",
        "//service/runtime:job",
        "//service/runtime:job_kind",
        "//service/runtime:requester",
        "//service/runtime:scheduler",
        "//service/telemetry:log",
        "//service/telemetry:metrics",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

loudmill_proto(name = "status_details")

cc_library(
    name = "protocol",
    srcs = ["protocol.cc"],
    hdrs = ["protocol.h"],
    visibility = ["//service:users"],
    deps = [
        ":status_details",
        "//audio:reason",
        "//audio:utf8",
        "//proto:media",
        "//service/runtime:fields",
        "//third_party:grpc",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "listener",
    srcs = ["listener.cc"],
    hdrs = ["listener.h"],
    deps = [
        ":address",
        "//audio:status",
        "//service/runtime:threads",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)
