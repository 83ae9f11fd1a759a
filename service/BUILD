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
        "//audio:append",
        "//audio:status",
        "//service/channels:channels_service",
        "//service/channels:station",
        "//service/farm:job_news",
        "//service/farm:reconciler",
        "//service/farm:watch_folder",
        "//service/farm:worker",
        "//service/farm/queue:nats_queue",
        "//service/farm/queue:sqlite_queue",
        "//service/farm/store:database",
        "//service/farm/store:nats_store",
        "//service/farm/store:sqlite_store",
        "//service/http:http_server",
        "//service/http:site",
        "//service/rpc:address",
        "//service/rpc:jobs_service",
        "//service/rpc:method",
        "//service/rpc:server",
        "//service/runtime:cpu_quota",
        "//service/runtime:threads",
        "//service/telemetry:log",
        "//storage:descriptor",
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
        "//service/jobs:fix",
        "//service/jobs:inspect",
        "//service/jobs:measure",
        "//service/jobs:monitor",
        "//service/jobs:profiles",
        "//service/jobs:tag",
        "//service/jobs:transcode",
        "//service/runtime:job_kind",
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
        "//audio:limits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "settings",
    srcs = ["settings.cc"],
    hdrs = ["settings.h"],
    visibility = ["//service:users"],
    deps = [
        "//audio:limits",
        "//audio:status",
        "//service/rpc:address",
        "//storage/remote:allow_list",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "service_test",
    size = "medium",
    srcs = [
        "calls_test.cc",
        "settings_test.cc",
        "stored_jobs_test.cc",
    ],
    deps = [
        ":daemon",
        ":settings",
        "//audio:reason",
        "//proto:decode",
        "//proto:jobs",
        "//proto:measure",
        "//proto:tag",
        "//service/rpc:access",
        "//service/testing:fake_jobs",
        "//service/testing:folder",
        "//service/testing:nats_server",
        "//service/testing:test_call",
        "//service/testing:waiting",
        "//tests/support",
    ],
)
