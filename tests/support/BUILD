package(
    default_testonly = True,
    default_visibility = ["//visibility:public"],
)

# What every unit test depends on, main() included.
cc_library(
    name = "support",
    srcs = ["files.cc"],
    hdrs = [
        "files.h",
        "simd_targets.h",
        "status_matchers.h",
    ],
    deps = [
        "//audio:status",
        "//third_party:gtest_main",
        "//third_party:highway",
    ],
)

cc_library(
    name = "test_threads",
    hdrs = ["test_threads.h"],
    deps = ["//audio:idle_threads"],
)

cc_library(
    name = "one_block",
    hdrs = ["one_block.h"],
    deps = ["//audio:block"],
)
