# From the user's files to calls on the service.

package(default_visibility = ["//cli:__subpackages__"])

cc_library(
    name = "flag_values",
    srcs = ["flag_values.cc"],
    hdrs = ["flag_values.h"],
    deps = [
        "//audio:limits",
        "//audio:status",
        "//cli/flags",
        "//storage:encoding",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "upload",
    srcs = ["upload.cc"],
    hdrs = ["upload.h"],
    deps = [
        "//audio:status",
        "//storage:descriptor",
    ],
)

cc_library(
    name = "client",
    srcs = [
        "client.cc",
        "connect.cc",
        "transfers.cc",
        "transfers.h",
    ],
    hdrs = [
        "client.h",
        "connect.h",
    ],
    deps = [
        ":flag_values",
        ":playlist_files",
        ":upload",
        "//audio:limits",
        "//audio:reason",
        "//audio:status",
        "//audio:url",
        "//cli/flags",
        "//cli/output:output_target",
        "//cli/output:terminal",
        "//proto:media",
        "//report:text",
        "//service:local_service",
        "//service/rpc:address",
        "//service/rpc:library_logs",
        "//service/rpc:protocol",
        "//service/runtime:cpu_quota",
        "//service/runtime:fields",
        "//service/runtime:threads",
        "//storage:root",
        "//third_party:abseil",
        "//third_party:grpc",
    ],
)

cc_library(
    name = "batch",
    srcs = [
        "batch.cc",
        "inputs.cc",
    ],
    hdrs = [
        "batch.h",
        "inputs.h",
    ],
    deps = [
        ":playlist_files",
        "//audio:reason",
        "//audio:status",
        "//audio:url",
        "//cli/flags",
        "//cli/output:terminal",
        "//report:text",
        "//service/runtime:threads",
        "//storage:descriptor",
        "//storage/remote:remote_storage",
    ],
)

cc_test(
    name = "client_test",
    size = "small",
    srcs = ["client_test.cc"],
    deps = [
        ":batch",
        ":upload",
        "//audio:reason",
        "//tests/support",
    ],
)

cc_library(
    name = "playlist_files",
    srcs = ["playlist_files.cc"],
    hdrs = ["playlist_files.h"],
    deps = [
        "//audio:url",
        "//container/playlist:demuxer",
        "//container/playlist:presentation",
        "//storage:root",
    ],
)
