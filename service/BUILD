# Puts the daemon together.

package(default_visibility = ["//service:__subpackages__"])

# Those who start the service, or share its way with files.
package_group(
    name = "users",
    packages = [
        "//cli/...",
        "//service/...",
        "//tests/...",
    ],
)

cc_library(
    name = "daemon",
    srcs = ["daemon.cc"],
    hdrs = ["daemon.h"],
    visibility = ["//service:users"],
    deps = [
        ":settings",
        "//audio:status",
        "//service/io:descriptor",
        "//service/rpc:job_method",
        "//service/rpc:server",
        "//service/run:job_kind",
        "//service/run:workplace",
        "//service/scheduler:cpu_quota",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "job_kinds",
    srcs = ["job_kinds.cc"],
    hdrs = ["job_kinds.h"],
    visibility = ["//service:users"],
    deps = [
        "//service/jobs:check",
        "//service/jobs:decode",
        "//service/jobs:inspect",
        "//service/jobs:measure",
        "//service/run:job_kind",
    ],
)

cc_library(
    name = "local_service",
    srcs = ["local_service.cc"],
    hdrs = ["local_service.h"],
    visibility = ["//service:users"],
    deps = [
        ":daemon",
        ":job_kinds",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "settings",
    hdrs = ["settings.h"],
    visibility = ["//service:users"],
)

cc_test(
    name = "service_test",
    size = "small",
    srcs = ["calls_test.cc"],
    deps = [
        ":daemon",
        "//proto:decode",
        "//proto:measure",
        "//service/testing:fake_jobs",
        "//service/testing:folder",
        "//service/testing:test_call",
        "//service/testing:waiting",
        "//tests/support",
    ],
)
