# One file for each command, and what they share.

package(default_visibility = ["//cli:__subpackages__"])

cc_library(
    name = "session",
    srcs = [
        "common_flags.cc",
        "session.cc",
    ],
    hdrs = [
        "common_flags.h",
        "session.h",
    ],
    deps = [
        "//audio:status",
        "//cli/client",
        "//cli/client:batch",
        "//cli/flags",
        "//cli/output:json",
        "//cli/output:terminal",
        "//proto:selection",
    ],
)

cc_library(
    name = "figures",
    srcs = ["figures.cc"],
    hdrs = ["figures.h"],
    deps = [
        "//cli/output:terminal",
        "//cli/output:text",
        "//proto:audio",
        "//proto:loudness",
    ],
)

cc_library(
    name = "commands",
    srcs = [
        "check.cc",
        "decode.cc",
        "inspect.cc",
        "measure.cc",
    ],
    hdrs = ["commands.h"],
    deps = [
        ":figures",
        ":session",
        "//cli/client",
        "//cli/flags",
        "//cli/output:json",
        "//cli/output:output_target",
        "//cli/output:terminal",
        "//cli/output:text",
        "//proto:check",
        "//proto:decode",
        "//proto:inspect",
        "//proto:measure",
    ],
)
