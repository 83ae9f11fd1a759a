# The kinds of job, one file each, and the stages that they share.

package(default_visibility = [
    "//service:__subpackages__",
    "//tests:__subpackages__",
])

cc_test(
    name = "stages_test",
    size = "small",
    srcs = ["edited_source_test.cc"],
    deps = [
        ":edited_source",
        ":wave_ordered_source",
        "//tests/support",
    ],
)

cc_library(
    name = "analysis_protos",
    srcs = ["analysis_protos.cc"],
    hdrs = ["analysis_protos.h"],
    deps = [
        "//analysis:figures",
        "//analysis/compliance",
        "//analysis/survey:overview",
        "//audio:notes",
        "//proto:audio",
        "//proto:compliance",
        "//proto:loudness",
    ],
)

cc_library(
    name = "audio_tally",
    srcs = ["audio_tally.cc"],
    hdrs = ["audio_tally.h"],
    deps = [
        "//audio:block",
        "//proto:audio",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "check",
    srcs = ["check.cc"],
    hdrs = ["check.h"],
    deps = [
        ":each_programme",
        ":job_context",
        ":loudness_boxes",
        ":measure_programme",
        ":profiles",
        "//analysis/compliance",
        "//analysis/compliance:metadata",
        "//proto:check",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "decode",
    srcs = ["decode.cc"],
    hdrs = ["decode.h"],
    deps = [
        ":job_context",
        ":programme",
        ":restore_original",
        ":steady_source",
        "//audio:for_each_block",
        "//audio:status",
        "//codec/pcm:interleaver",
        "//container/wav:header_writer",
        "//proto:decode",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "edited_source",
    srcs = ["edited_source.cc"],
    hdrs = ["edited_source.h"],
    deps = [
        "//audio:block",
        "//audio:status",
        "//container:demuxer",
    ],
)

cc_library(
    name = "inspect",
    srcs = ["inspect.cc"],
    hdrs = ["inspect.h"],
    deps = [
        ":analysis_protos",
        ":audio_tally",
        ":drc_protos",
        ":job_context",
        ":media_file",
        ":track_audio",
        "//audio:status",
        "//proto:inspect",
        "//service/jobs/boxes:box_protos",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "job_context",
    hdrs = ["job_context.h"],
    deps = [
        "//audio:byte_source",
        "//audio:idle_threads",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "loudness_boxes",
    srcs = ["loudness_boxes.cc"],
    hdrs = ["loudness_boxes.h"],
    deps = [
        "//analysis:figures",
        "//audio:status",
        "//container/mp4:loudness",
        "//proto:boxes",
        "//service/jobs/boxes:box_protos",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "measure",
    srcs = ["measure.cc"],
    hdrs = ["measure.h"],
    deps = [
        ":each_programme",
        ":job_context",
        ":measure_programme",
        "//analysis/compliance:metadata",
        "//proto:measure",
        "//service/jobs/boxes:box_maker",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "measure_programme",
    srcs = ["measure_programme.cc"],
    hdrs = ["measure_programme.h"],
    deps = [
        ":analysis_protos",
        ":programme",
        "//analysis/survey:recording",
        "//audio:notes",
        "//audio:status",
        "//proto:selection",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "media_file",
    srcs = ["media_file.cc"],
    hdrs = ["media_file.h"],
    deps = [
        ":input_bytes",
        ":job_context",
        "//audio:limits",
        "//audio:status",
        "//container:demuxer",
        "//container:open_demuxer",
        "//proto:media",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "programme",
    srcs = ["programme.cc"],
    hdrs = ["programme.h"],
    deps = [
        ":audio_tally",
        ":combined_source",
        ":edited_source",
        ":job_context",
        ":listener",
        ":media_file",
        ":selected_tracks",
        "//audio:append",
        "//audio:block",
        "//audio:notes",
        "//audio:sliceable_source",
        "//audio:status",
        "//codec:assumed_layout",
        "//proto:audio",
        "//proto:listening",
        "//proto:selection",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "track_audio",
    srcs = ["track_audio.cc"],
    hdrs = ["track_audio.h"],
    deps = [
        ":edited_source",
        ":job_context",
        ":wave_ordered_source",
        "//audio:append",
        "//audio:block",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//codec:decoder",
        "//codec:open_decoder",
        "//container:demuxer",
    ],
)

cc_library(
    name = "wave_ordered_source",
    srcs = ["wave_ordered_source.cc"],
    hdrs = ["wave_ordered_source.h"],
    deps = [
        "//audio:block",
        "//audio:status",
    ],
)

cc_library(
    name = "channel_groups",
    srcs = ["channel_groups.cc"],
    hdrs = ["channel_groups.h"],
    visibility = ["//service:users"],
    deps = [
        "//audio:channel_layout",
        "//audio:limits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "combined_source",
    srcs = ["combined_source.cc"],
    hdrs = ["combined_source.h"],
    deps = [
        ":channel_groups",
        "//audio:block",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "each_programme",
    srcs = ["each_programme.cc"],
    hdrs = ["each_programme.h"],
    deps = [
        ":channel_groups",
        ":input_bytes",
        ":media_file",
        "//audio:limits",
        "//audio:status",
        "//proto:selection",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "input_bytes",
    hdrs = ["input_bytes.h"],
    deps = [
        ":job_context",
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "selected_tracks",
    srcs = ["selected_tracks.cc"],
    hdrs = ["selected_tracks.h"],
    deps = [
        ":channel_groups",
        ":each_programme",
        ":job_context",
        ":media_file",
        ":track_audio",
        "//audio:status",
        "//proto:selection",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "drc_protos",
    srcs = ["drc_protos.cc"],
    hdrs = ["drc_protos.h"],
    deps = [
        "//audio:channel_layout",
        "//codec/drc:downmix",
        "//codec/drc:metadata",
        "//codec/drc:selection",
        "//proto:drc",
    ],
)

cc_library(
    name = "listener",
    srcs = ["listener.cc"],
    hdrs = ["listener.h"],
    deps = [
        ":remixed_source",
        "//analysis/gain:amplifier",
        "//analysis/gain:limiter",
        "//audio:block",
        "//audio:notes",
        "//audio:status",
        "//codec/drc:metadata",
        "//proto:listening",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "remixed_source",
    srcs = ["remixed_source.cc"],
    hdrs = ["remixed_source.h"],
    deps = [
        "//audio:block",
        "//audio:reuse_buffer",
        "//audio:status",
        "//codec/drc:downmix",
    ],
)

cc_library(
    name = "monitor",
    srcs = ["monitor.cc"],
    hdrs = ["monitor.h"],
    deps = [
        ":analysis_protos",
        ":audio_tally",
        ":job_context",
        ":programme",
        ":raw_pcm_source",
        "//analysis:meter",
        "//audio:status",
        "//proto:monitor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "profiles",
    srcs = ["profiles.cc"],
    hdrs = ["profiles.h"],
    deps = [
        ":analysis_protos",
        ":job_context",
        "//analysis/compliance:profile",
        "//analysis/compliance:terms",
        "//audio:status",
        "//proto:profiles",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "raw_pcm_source",
    srcs = ["raw_pcm_source.cc"],
    hdrs = ["raw_pcm_source.h"],
    deps = [
        "//audio:block",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//codec:packet",
        "//codec/pcm:deinterleave",
        "//proto:monitor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "restore_original",
    srcs = ["restore_original.cc"],
    hdrs = ["restore_original.h"],
    deps = [
        ":audio_tally",
        ":job_context",
        ":media_file",
        "//audio:for_each_block",
        "//codec:open_decoder",
        "//codec/als:original_file",
        "//container/als:stored_items",
        "//proto:decode",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "steady_source",
    hdrs = ["steady_source.h"],
    deps = [
        ":remixed_source",
        "//audio:block",
        "//codec/libav/write:resampler",
    ],
)
