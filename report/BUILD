# Responses as HTML and CSV, for the command line and the daemon alike.

package(default_visibility = [
    "//cli:__subpackages__",
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

exports_files(["report.css"])

cc_library(
    name = "text",
    srcs = [
        "text.cc",
        "units.cc",
    ],
    hdrs = [
        "text.h",
        "units.h",
    ],
    deps = [
        "//audio:utf8",
        "//third_party:abseil",
    ],
)

# Each becomes a raw string literal.
[
    genrule(
        name = "embed_" + kind,
        srcs = ["report." + kind],
        outs = ["report.%s.inc" % kind],
        cmd = "(echo 'R\"embedded('; cat $<; echo ')embedded\"') > $@",
    )
    for kind in [
        "css",
        "js",
    ]
]

cc_library(
    name = "html_report",
    srcs = [
        "html_report.cc",
        "plot.cc",
        "plot.h",
        "report.css.inc",
        "report.js.inc",
        "sections.cc",
        "sections.h",
    ],
    hdrs = ["html_report.h"],
    deps = [
        ":describe",
        "//proto:check",
        "//proto:profiles",
        "//report:text",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "describe",
    srcs = ["describe.cc"],
    hdrs = ["describe.h"],
    deps = [
        ":text",
        "//proto:audio",
        "//proto:compliance",
        "//proto:loudness",
    ],
)

cc_library(
    name = "csv_report",
    srcs = ["csv_report.cc"],
    hdrs = ["csv_report.h"],
    deps = [
        ":describe",
        ":text",
        "//proto:check",
        "//proto:measure",
    ],
)

cc_test(
    name = "report_test",
    size = "small",
    srcs = ["report_test.cc"],
    deps = [
        ":csv_report",
        ":html_report",
        "//tests/support",
    ],
)
