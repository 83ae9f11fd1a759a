# The parts of watching a stream that has no end.

package(default_visibility = [
    "//media:__subpackages__",
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "reception",
    srcs = ["reception.cc"],
    hdrs = ["reception.h"],
    deps = [
        "//audio:byte_source",
        "//audio:live_feed",
        "//audio:status",
    ],
)

cc_library(
    name = "watcher",
    srcs = ["watcher.cc"],
    hdrs = ["watcher.h"],
    deps = [
        "//analysis/compliance",
        "//analysis/live:alarms",
        "//analysis/live:step_survey",
        "//analysis/survey:breaks",
        "//audio:cue",
        "//audio:status",
        "//media:measure_programme",
        "//media/read:audio_tally",
    ],
)

cc_library(
    name = "replay",
    srcs = ["replay.cc"],
    hdrs = ["replay.h"],
    deps = [
        "//analysis/live:step_survey",
        "//media:measure_programme",
    ],
)
