# Fake jobs and a client, so that the tests of the service need no codec.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "fake_jobs",
    testonly = True,
    srcs = ["fake_jobs.cc"],
    hdrs = ["fake_jobs.h"],
    deps = [
        ":waiting",
        "//audio:limits",
        "//audio:status",
        "//proto:decode",
        "//proto:measure",
        "//proto:tag",
        "//service/jobs:media_protos",
        "//service/runtime:job_kind",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "folder",
    testonly = True,
    srcs = ["folder.cc"],
    hdrs = ["folder.h"],
    visibility = ["//storage:users"],
    deps = [
        ":thread_sanitizer",
        "//storage:descriptor",
        "//storage:unique_id",
        "//tests/support",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "nats_server",
    testonly = True,
    srcs = ["nats_server.cc"],
    hdrs = ["nats_server.h"],
    deps = [
        ":folder",
        ":waiting",
        "//tests/support",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "test_call",
    testonly = True,
    srcs = ["test_call.cc"],
    hdrs = ["test_call.h"],
    deps = [
        "//service/rpc:protocol",
        "//third_party:abseil",
        "//third_party:grpc",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "thread_sanitizer",
    testonly = True,
    srcs = ["thread_sanitizer.cc"],
    alwayslink = True,
)

cc_library(
    name = "waiting",
    testonly = True,
    hdrs = ["waiting.h"],
)
