# Files, uploads and the spool: where the bytes of jobs come from and go to.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "descriptor",
    srcs = ["descriptor.cc"],
    hdrs = ["descriptor.h"],
    visibility = ["//service:users"],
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
    visibility = ["//service:users"],
    deps = [
        ":descriptor",
        "//audio:status",
        "//service/report:utf8",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "output_file",
    srcs = ["output_file.cc"],
    hdrs = ["output_file.h"],
    visibility = ["//service:users"],
    deps = [
        ":descriptor",
        ":root",
        ":unique_id",
        "//audio:byte_source",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "root",
    srcs = ["root.cc"],
    hdrs = ["root.h"],
    visibility = ["//service:users"],
    deps = [
        ":descriptor",
        "//audio:byte_source",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "spool",
    srcs = ["spool.cc"],
    hdrs = ["spool.h"],
    deps = [
        ":descriptor",
        "//audio:byte_source",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "unique_id",
    srcs = ["unique_id.cc"],
    hdrs = ["unique_id.h"],
    visibility = ["//service:users"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "uploads",
    srcs = ["uploads.cc"],
    hdrs = ["uploads.h"],
    deps = [
        ":spool",
        "//audio:byte_source",
        "//audio:status",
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
        ":output_file",
        ":root",
        ":uploads",
        "//service/testing:folder",
        "//tests/support",
    ],
)
