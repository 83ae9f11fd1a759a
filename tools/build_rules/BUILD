load(":cc.bzl", "TEST_COPTS")
load(":precompiled_header.bzl", "precompiled_header")

package(default_visibility = ["//visibility:public"])

COMMON = [
    "algorithm",
    "array",
    "atomic",
    "bit",
    "chrono",
    "cmath",
    "cstring",
    "deque",
    "functional",
    "map",
    "memory",
    "mutex",
    "numbers",
    "numeric",
    "optional",
    "span",
    "string",
    "variant",
    "vector",
    "absl/functional/function_ref.h",
    "absl/status/statusor.h",
    "absl/strings/ascii.h",
    "absl/strings/match.h",
    "absl/strings/str_cat.h",
    "absl/strings/str_format.h",
    "absl/strings/str_join.h",
]

PROTOBUF = [
    "google/protobuf/extension_set.h",
    "google/protobuf/generated_message_reflection.h",
    "google/protobuf/message.h",
    "google/protobuf/wire_format.h",
]

precompiled_header(
    name = "common",
    headers = COMMON,
)

precompiled_header(
    name = "api",
    headers = COMMON + PROTOBUF,
)

precompiled_header(
    name = "test",
    copts = TEST_COPTS,
    headers = COMMON + [
        "random",
        "gtest/gtest.h",
    ],
)
