# The transcode job.

package(default_visibility = [
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "conversion",
    srcs = ["conversion.cc"],
    hdrs = ["conversion.h"],
    deps = [
        ":file_writer",
        ":level_search",
        ":output_format",
        "//analysis:measurement",
        "//analysis:meter",
        "//analysis/gain:amplifier",
        "//analysis/gain:limiter",
        "//analysis/gain:quantizer",
        "//audio:append",
        "//audio:for_each_block",
        "//container:open_demuxer",
        "//container/libav/write:origin",
        "//container/mp4:rewriter",
        "//media:job_context",
        "//media/read:programme",
        "//media/read:steady_source",
        "//media/tag:box_maker",
        "//proto:transcode",
        "//service/jobs:analysis_protos",
        "//service/jobs:media_protos",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "file_writer",
    srcs = ["file_writer.cc"],
    hdrs = ["file_writer.h"],
    deps = [
        ":output_format",
        "//audio:append",
        "//audio:block",
        "//audio:for_each_block",
        "//audio:status",
        "//codec/als/encoder",
        "//codec/libav/write:packet_encoder",
        "//container/als:writer",
        "//container/libav/write:muxer",
        "//media:job_context",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "level_search",
    srcs = ["level_search.cc"],
    hdrs = ["level_search.h"],
    deps = [
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "output_format",
    srcs = ["output_format.cc"],
    hdrs = ["output_format.h"],
    deps = [
        "//audio:block",
        "//audio:status",
        "//proto:transcode",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "transcode",
    srcs = ["transcode.cc"],
    hdrs = ["transcode.h"],
    deps = [
        ":conversion",
        "//analysis/compliance:terms",
        "//media:job_context",
        "//media/read:input_bytes",
        "//media/read:media_file",
        "//proto:transcode",
        "//service/jobs:analysis_protos",
        "//service/jobs:media_protos",
        "//service/jobs:profiles",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "transcode_test",
    size = "small",
    srcs = ["level_search_test.cc"],
    deps = [
        ":level_search",
        "//tests/support",
    ],
)
