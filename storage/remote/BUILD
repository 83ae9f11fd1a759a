# Bytes over HTTP and from S3.

package(default_visibility = ["//storage:users"])

cc_library(
    name = "allow_list",
    srcs = ["allow_list.cc"],
    hdrs = ["allow_list.h"],
    deps = [
        "//audio:status",
        "//audio:url",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "http",
    srcs = ["http.cc"],
    hdrs = ["http.h"],
    deps = [
        ":allow_list",
        ":curl",
        "//audio:byte_source",
        "//audio:status",
        "//audio:url",
        "//storage:io_wait",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "download",
    srcs = ["download.cc"],
    hdrs = ["download.h"],
    deps = [
        ":http",
        ":s3",
        "//audio:status",
        "//storage:io_wait",
        "//storage:root",
        "//storage:spool",
        "//storage:uploads",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "upload",
    srcs = ["upload.cc"],
    hdrs = ["upload.h"],
    deps = [
        ":http",
        ":s3",
        "//audio:byte_source",
        "//audio:status",
        "//storage:output_file",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "remote_storage",
    srcs = ["remote_storage.cc"],
    hdrs = ["remote_storage.h"],
    deps = [
        ":allow_list",
        ":download",
        ":http",
        ":s3",
        ":upload",
        "//audio:status",
        "//storage:root",
        "//storage:spool",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "curl",
    srcs = ["curl.cc"],
    hdrs = ["curl.h"],
    linkopts = ["-ldl"],
    visibility = ["//visibility:private"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "s3",
    srcs = ["s3.cc"],
    hdrs = ["s3.h"],
    deps = [
        ":http",
        "//audio:status",
        "//audio:url",
        "//storage:encoding",
        "//third_party:abseil",
        "//third_party/openssl",
        "//third_party/pugixml",
    ],
)

cc_test(
    name = "remote_test",
    size = "small",
    srcs = ["remote_test.cc"],
    deps = [
        ":allow_list",
        "//audio:url",
        "//tests/support",
    ],
)
