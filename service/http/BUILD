# What the daemon answers over HTTP.

package(default_visibility = [
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "connection",
    srcs = ["connection.cc"],
    hdrs = ["connection.h"],
    linkopts = ["-lssl"],
    deps = [
        "//audio:status",
        "//service/rpc:access",
        "//storage:descriptor",
        "//third_party/openssl",
    ],
)

# Boost.Beast is headers alone.
cc_library(
    name = "exchange",
    srcs = ["exchange.cc"],
    hdrs = ["exchange.h"],
    deps = [
        ":connection",
        "//audio:status",
        "//audio:url",
    ],
)

cc_library(
    name = "http_server",
    srcs = ["http_server.cc"],
    hdrs = ["http_server.h"],
    deps = [
        ":connection",
        ":exchange",
        "//audio:status",
        "//service/rpc:address",
        "//service/runtime:threads",
        "//service/telemetry:log",
        "//storage:descriptor",
        "//storage/live:feed_url",
    ],
)

cc_library(
    name = "json",
    srcs = ["json.cc"],
    hdrs = ["json.h"],
    deps = [
        "//audio:status",
        "//service/runtime:fields",
        "//third_party:protobuf",
    ],
)

genrule(
    name = "api_descriptors",
    srcs = ["//proto:sources"],
    outs = ["api.descriptors"],
    cmd = "protoc -I. -I/usr/include --include_imports --include_source_info -o $@ $(SRCS)",
)

genrule(
    name = "embed_files",
    srcs = [
        "api.descriptors",
        "//console:files",
        "//report:report.css",
    ],
    outs = ["embedded_files.cc"],
    cmd = "python3 $(location embed_files.py) $(SRCS) > $@",
    tools = ["embed_files.py"],
)

cc_library(
    name = "embedded_files",
    srcs = ["embedded_files.cc"],
    hdrs = ["embedded_files.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "site",
    srcs = [
        "gateway.cc",
        "gateway.h",
        "openapi.cc",
        "openapi.h",
        "routes.cc",
        "routes.h",
        "site.cc",
    ],
    hdrs = ["site.h"],
    deps = [
        ":embedded_files",
        ":exchange",
        ":http_server",
        ":json",
        "//audio:status",
        "//proto:check",
        "//proto:media",
        "//report:csv_report",
        "//report:html_report",
        "//service/jobs:media_protos",
        "//service/jobs:profiles",
        "//service/rpc:access",
        "//service/rpc:address",
        "//service/rpc:method",
        "//service/rpc:protocol",
        "//service/runtime:fields",
        "//service/telemetry:log",
        "//third_party:protobuf",
    ],
)
