# MPEG-2 transport streams as they are broadcast: services, audio, cues, time.

package(default_visibility = ["//container:users"])

cc_library(
    name = "section",
    srcs = ["section.cc"],
    hdrs = ["section.h"],
    deps = ["//audio:bits"],
)

cc_library(
    name = "scte35",
    srcs = ["scte35.cc"],
    hdrs = ["scte35.h"],
    deps = [
        ":section",
        "//audio:bits",
        "//audio:cue",
    ],
)
