# What can be known of AC-3 and E-AC-3 without decoding them.

package(default_visibility = ["//codec:config_users"])

cc_library(
    name = "syncframe",
    srcs = ["syncframe.cc"],
    hdrs = ["syncframe.h"],
    deps = [
        "//audio:bits",
        "//audio:metadata",
    ],
)

cc_test(
    name = "ac3_test",
    size = "small",
    srcs = ["syncframe_test.cc"],
    deps = [
        ":syncframe",
        "//tests/support",
    ],
)

cc_library(
    name = "dynamic_range",
    srcs = ["dynamic_range.cc"],
    hdrs = ["dynamic_range.h"],
    deps = [
        ":syncframe",
        "//audio:bits",
    ],
)
