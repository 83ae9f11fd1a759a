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
        "//proto:tag",
        "//service/jobs:analysis_protos",
        "//service/jobs:job_context",
        "//service/jobs:loudness_boxes",
        "//service/jobs:media_file",
        "//service/jobs/boxes:box_protos",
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
        "//proto:selection",
        "//proto:tag",
        "//service/jobs:analysis_protos",
        "//service/jobs:job_context",
        "//service/jobs:loudness_boxes",
        "//service/jobs:programme",
        "//service/jobs/boxes:box_maker",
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
        "//service/jobs:loudness_boxes",
    ],
)

cc_library(
    name = "tag",
    srcs = ["tag.cc"],
    hdrs = ["tag.h"],
    deps = [
        ":file_tagger",
        "//audio:status",
        "//proto:tag",
        "//service/jobs:input_bytes",
        "//service/jobs:job_context",
        "//service/jobs:media_file",
        "//third_party:abseil",
    ],
)
