# The results of `check` as one web page.

package(default_visibility = ["//cli:__subpackages__"])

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
        "//cli/output:audio_text",
        "//cli/output:findings",
        "//cli/output:text",
        "//proto:check",
        "//proto:profiles",
        "//third_party:abseil",
    ],
)
