# How commands and flags are described, parsed and documented.

package(default_visibility = ["//cli:__subpackages__"])

cc_library(
    name = "flags",
    srcs = [
        "arguments.cc",
        "spelling.cc",
    ],
    hdrs = [
        "arguments.h",
        "command.h",
        "flag.h",
        "spelling.h",
    ],
    deps = [
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "dispatch",
    srcs = [
        "dispatch.cc",
        "help.cc",
        "manual.cc",
        "usage_errors.cc",
    ],
    hdrs = [
        "dispatch.h",
        "help.h",
        "manual.h",
        "usage_errors.h",
    ],
    deps = [
        ":flags",
        "//audio:status",
        "//cli/output:terminal",
        "//report:text",
    ],
)

cc_test(
    name = "flags_test",
    size = "small",
    srcs = [
        "flags_test.cc",
        "usage_errors_test.cc",
    ],
    deps = [
        ":dispatch",
        ":flags",
        "//tests/support",
    ],
)
