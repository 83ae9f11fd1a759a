# Bringing programmes to a loudness, for transcoding and for repairs.

package(default_visibility = ["//media:users"])

cc_library(
    name = "level",
    hdrs = ["level.h"],
    deps = [
        "//analysis/gain:amplifier",
        "//analysis/gain:leveller",
        "//analysis/gain:limiter",
        "//audio:block",
    ],
)

cc_library(
    name = "level_search",
    srcs = ["level_search.cc"],
    hdrs = ["level_search.h"],
    deps = [
        ":level",
        "//analysis:figures",
        "//analysis/peak:decibels",
        "//audio:status",
    ],
)

cc_test(
    name = "level_test",
    size = "small",
    srcs = ["level_search_test.cc"],
    deps = [
        ":level_search",
        "//analysis:meter",
        "//audio:for_each_block",
        "//tests/support",
        "//tests/support:one_block",
    ],
)
