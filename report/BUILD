# Responses as HTML and CSV, for the command line and the daemon alike.

package(default_visibility = [
    "//cli:__subpackages__",
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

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

cc_library(
    name = "audio_text",
    srcs = ["audio_text.cc"],
    hdrs = ["audio_text.h"],
    deps = [
        "//proto:audio",
        "//report:text",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "findings",
    srcs = ["findings.cc"],
    hdrs = ["findings.h"],
    deps = [
        "//proto:compliance",
        "//report:text",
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
    name = "report",
    srcs = [
        "html.cc",
        "html.h",
        "plot.cc",
        "plot.h",
        "report.cc",
        "report.css.inc",
        "report.js.inc",
        "sections.cc",
        "sections.h",
    ],
    hdrs = ["report.h"],
    deps = [
        "//proto:check",
        "//proto:profiles",
        "//report:audio_text",
        "//report:findings",
        "//report:text",
        "//third_party:abseil",
    ],
)
