# The job that writes loudness into files.

package(default_visibility = [
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "file_tagger",
    srcs = ["file_tagger.cc"],
    hdrs = ["file_tagger.h"],
    deps = [
        ":measured_track",
        "//analysis:figures",
        "//analysis:measurement",
        "//audio:byte_source",
        "//audio:status",
        "//container/bext:rewriter",
        "//container/mp4:demuxer",
        "//container/mp4:draft_boxes",
        "//container/mp4:rewriter",
        "//container/wav:demuxer",
        "//media:job_context",
        "//media/read:media_file",
        "//media/tag:loudness_boxes",
        "//proto:tag",
        "//service/jobs:analysis_protos",
        "//service/jobs:box_protos",
        "//service/jobs:media_protos",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "measured_track",
    srcs = ["measured_track.cc"],
    hdrs = ["measured_track.h"],
    deps = [
        ":running_loudness",
        "//analysis:figures",
        "//analysis:measurement",
        "//analysis/survey",
        "//audio:channel_layout",
        "//audio:for_each_block",
        "//audio:status",
        "//container/mp4:drc_config_boxes",
        "//container/mp4:entry_boxes",
        "//container/mp4:loudness",
        "//container/mp4:rewriter",
        "//container/mp4:stored_boxes",
        "//media:job_context",
        "//media/read:programme",
        "//media/tag:box_maker",
        "//media/tag:loudness_boxes",
        "//proto:selection",
        "//proto:tag",
        "//service/jobs:analysis_protos",
        "//service/jobs:media_protos",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "running_loudness",
    srcs = ["running_loudness.cc"],
    hdrs = ["running_loudness.h"],
    deps = [
        "//analysis:meter",
        "//audio:block",
        "//audio:status",
        "//container:demuxer",
        "//container/mp4:loudness",
        "//container/mp4:stored_boxes",
        "//media/tag:loudness_boxes",
    ],
)

cc_library(
    name = "tag",
    srcs = ["tag.cc"],
    hdrs = ["tag.h"],
    deps = [
        ":file_tagger",
        "//audio:status",
        "//media:job_context",
        "//media/read:input_bytes",
        "//media/read:media_file",
        "//proto:tag",
        "//service/jobs:media_protos",
        "//third_party:abseil",
    ],
)
