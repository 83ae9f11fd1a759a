# Figures to verdicts.

package(default_visibility = ["//analysis:users"])

cc_library(
    name = "compliance",
    srcs = ["compliance.cc"],
    hdrs = ["compliance.h"],
    deps = [
        "//analysis:figures",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "compliance_test",
    size = "small",
    srcs = ["compliance_test.cc"],
    deps = [
        ":compliance",
        "//tests/support",
    ],
)
