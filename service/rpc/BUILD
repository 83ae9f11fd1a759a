# From the wire to a job. Only the grpc_* files include gRPC.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "call",
    hdrs = ["call.h"],
    deps = [
        "//service/run:requester",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "grpc_call",
    srcs = ["grpc_call.cc"],
    hdrs = ["grpc_call.h"],
    deps = [
        ":call",
        "//audio:status",
        "//third_party:abseil",
        "//third_party:grpc",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "server",
    srcs = ["grpc_server.cc"],
    hdrs = ["server.h"],
    deps = [
        ":call",
        ":grpc_call",
        "//audio:status",
        "//proto:loudmill",
        "//service/report:log",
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
        "//audio:status",
        "//service/io:unique_id",
        "//service/report:log",
        "//service/run:job_kind",
        "//service/run:run_job",
        "//service/run:workplace",
        "//third_party:abseil",
    ],
)
