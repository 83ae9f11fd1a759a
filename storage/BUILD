# Bytes by name: files under a root, uploads and the spool.

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//cli/...",
        "//include/...",
        "//service/...",
        "//storage/...",
        "//tests/...",
    ],
)

cc_library(
    name = "descriptor",
    srcs = ["descriptor.cc"],
    hdrs = ["descriptor.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "digest",
    srcs = ["digest.cc"],
    hdrs = ["digest.h"],
    deps = [
        "//third_party:abseil",
        "//third_party/openssl",
    ],
)

cc_library(
    name = "encoding",
    srcs = ["encoding.cc"],
    hdrs = ["encoding.h"],
    deps = [
        "//audio:status",
        "//audio:utf8",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "output_file",
    srcs = ["output_file.cc"],
    hdrs = ["output_file.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//storage:descriptor",
        "//storage:root",
        "//storage:unique_id",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "root",
    srcs = ["root.cc"],
    hdrs = ["root.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "spool",
    srcs = ["spool.cc"],
    hdrs = ["spool.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//storage:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "unique_id",
    srcs = ["unique_id.cc"],
    hdrs = ["unique_id.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "uploads",
    srcs = ["uploads.cc"],
    hdrs = ["uploads.h"],
    deps = [
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//storage:spool",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "io_test",
    size = "small",
    srcs = [
        "files_test.cc",
        "uploads_test.cc",
    ],
    deps = [
        "//service/testing:folder",
        "//storage:output_file",
        "//storage:root",
        "//storage:uploads",
        "//tests/support",
    ],
)

cc_library(
    name = "io_wait",
    srcs = ["io_wait.cc"],
    hdrs = ["io_wait.h"],
    deps = ["//third_party:abseil"],
)
