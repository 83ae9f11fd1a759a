# From an input and a selection to one programme on its clock.

package(default_visibility = ["//media:users"])

cc_test(
    name = "stages_test",
    size = "small",
    srcs = [
        "clocked_source_test.cc",
        "edited_source_test.cc",
        "in_step_test.cc",
        "stages_test.cc",
    ],
    deps = [
        ":clocked_source",
        ":combined_source",
        ":in_step",
        ":steady_source",
        "//analysis/gain:amplifier",
        "//analysis/gain:limiter",
        "//audio:for_each_block",
        "//audio:metadata",
        "//audio:reason",
        "//codec:open_decoder",
        "//media/read:edited_source",
        "//media/read:wave_ordered_source",
        "//tests/support",
    ],
)

cc_library(
    name = "audio_tally",
    srcs = ["audio_tally.cc"],
    hdrs = ["audio_tally.h"],
    deps = [
        "//analysis:figures",
        "//audio:block",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "edited_source",
    srcs = ["edited_source.cc"],
    hdrs = ["edited_source.h"],
    deps = [
        ":gap_filler",
        "//audio:block",
        "//audio:status",
        "//container:demuxer",
    ],
)

cc_library(
    name = "media_file",
    srcs = ["media_file.cc"],
    hdrs = ["media_file.h"],
    deps = [
        "//audio:limits",
        "//audio:reason",
        "//audio:status",
        "//audio:url",
        "//container:demuxer",
        "//container:foreign_media",
        "//container:open_demuxer",
        "//container/playlist:demuxer",
        "//media:job_context",
        "//media/read:input_bytes",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "programme",
    srcs = ["programme.cc"],
    hdrs = ["programme.h"],
    deps = [
        ":carrier_source",
        ":dual_mono_source",
        ":joined_bytes",
        ":joined_source",
        "//audio:append",
        "//audio:block",
        "//audio:notes",
        "//audio:stated_layout",
        "//audio:status",
        "//audio:timeline",
        "//codec:assumed_layout",
        "//media:job_context",
        "//media/read:audio_tally",
        "//media/read:combined_source",
        "//media/read:edited_source",
        "//media/read:listener",
        "//media/read:media_file",
        "//media/read:selected_tracks",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "track_audio",
    srcs = ["track_audio.cc"],
    hdrs = ["track_audio.h"],
    deps = [
        ":carrier_source",
        ":clocked_source",
        ":gap_log",
        ":joined_bytes",
        ":unpack_ahead",
        "//audio:append",
        "//audio:audio_clock",
        "//audio:block",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//audio:timeline",
        "//codec:decoder",
        "//codec:open_decoder",
        "//container:demuxer",
        "//media:job_context",
        "//media/read:edited_source",
        "//media/read:wave_ordered_source",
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
    name = "combined_source",
    srcs = ["combined_source.cc"],
    hdrs = ["combined_source.h"],
    deps = [
        "//audio:block",
        "//audio:metadata",
        "//audio:status",
        "//media/read:channel_labels",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "input_bytes",
    hdrs = ["input_bytes.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//media:job_context",
    ],
)

cc_library(
    name = "selected_tracks",
    srcs = ["selected_tracks.cc"],
    hdrs = ["selected_tracks.h"],
    deps = [
        ":joined_bytes",
        ":selection",
        ":services",
        ":stated_programmes",
        "//audio:append",
        "//audio:reason",
        "//audio:stated_layout",
        "//audio:status",
        "//container:open_demuxer",
        "//media:job_context",
        "//media/read:channel_labels",
        "//media/read:media_file",
        "//media/read:track_audio",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "listener",
    srcs = ["listener.cc"],
    hdrs = ["listener.h"],
    deps = [
        ":drc_source",
        "//analysis/gain:amplifier",
        "//analysis/gain:limiter",
        "//analysis/gain:receiver",
        "//audio:block",
        "//audio:byte_source",
        "//audio:notes",
        "//audio:status",
        "//codec/drc:metadata",
        "//container/mp4:demuxer",
        "//media/read:remixed_source",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "remixed_source",
    srcs = ["remixed_source.cc"],
    hdrs = ["remixed_source.h"],
    deps = [
        "//audio:block",
        "//audio:metadata",
        "//audio:reuse_buffer",
        "//audio:status",
        "//codec:downmix",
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
        "//codec/pcm:sample_format",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "steady_source",
    hdrs = ["steady_source.h"],
    deps = [
        "//audio:block",
        "//codec/libav/write:resampler",
        "//media/read:remixed_source",
    ],
)

cc_library(
    name = "selection",
    hdrs = ["selection.h"],
    deps = ["//media:job_context"],
)

cc_library(
    name = "channel_labels",
    srcs = ["channel_labels.cc"],
    hdrs = ["channel_labels.h"],
    visibility = [
        "//cli:__subpackages__",
        "//media:users",
    ],
    deps = [
        "//audio:channel_layout",
        "//audio:limits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "each_programme",
    srcs = ["each_programme.cc"],
    hdrs = ["each_programme.h"],
    deps = [
        ":in_step",
        ":selected_tracks",
        ":selection",
        ":services",
        ":stated_programmes",
        "//audio:append",
        "//audio:limits",
        "//audio:status",
        "//media/read:channel_labels",
        "//media/read:input_bytes",
        "//media/read:media_file",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "gap_filler",
    hdrs = ["gap_filler.h"],
    deps = [
        "//audio:block",
        "//audio:limits",
        "//audio:reuse_buffer",
        "//audio:status",
    ],
)

cc_library(
    name = "clocked_source",
    srcs = ["clocked_source.cc"],
    hdrs = ["clocked_source.h"],
    deps = [
        ":gap_filler",
        "//audio:block",
        "//audio:block_copy",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//container:demuxer",
    ],
)

cc_library(
    name = "carrier_source",
    srcs = ["carrier_source.cc"],
    hdrs = [
        "carrier_source.h",
        "peeked_source.h",
    ],
    deps = [
        ":clocked_source",
        ":gap_filler",
        ":gap_log",
        "//audio:append",
        "//audio:block",
        "//audio:block_copy",
        "//audio:notes",
        "//audio:status",
        "//codec:decoder",
        "//codec:open_decoder",
        "//codec/libav:named_config",
        "//codec/st337:burst_watch",
        "//codec/st337:bursts",
        "//codec/st337:payload",
        "//container/transport:unit_reader",
    ],
)

cc_library(
    name = "dual_mono_source",
    hdrs = ["dual_mono_source.h"],
    deps = [
        "//audio:block",
        "//audio:status",
    ],
)

cc_library(
    name = "stated_programmes",
    srcs = ["stated_programmes.cc"],
    hdrs = ["stated_programmes.h"],
    deps = [
        "//audio:append",
        "//audio:channel_layout",
        "//audio:stated_layout",
        "//container:demuxer",
    ],
)

cc_library(
    name = "gap_log",
    hdrs = ["gap_log.h"],
    deps = ["//analysis:figures"],
)

cc_library(
    name = "drc_source",
    srcs = ["drc_source.cc"],
    hdrs = ["drc_source.h"],
    deps = [
        "//audio:block",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//codec/drc:metadata",
        "//codec/drc:processor",
        "//container/mp4:gain_track",
    ],
)

cc_library(
    name = "services",
    srcs = ["services.cc"],
    hdrs = ["services.h"],
    deps = [
        ":media_file",
        "//audio:status",
        "//container:demuxer",
    ],
)

cc_library(
    name = "in_step",
    srcs = ["in_step.cc"],
    hdrs = ["in_step.h"],
    deps = [
        "//audio:limits",
        "//audio:status",
        "//media:job_context",
    ],
)

cc_library(
    name = "joined_bytes",
    srcs = ["joined_bytes.cc"],
    hdrs = ["joined_bytes.h"],
    deps = [
        ":input_bytes",
        "//audio:byte_source",
        "//audio:reason",
        "//audio:status",
        "//container:demuxer",
        "//container:open_demuxer",
        "//media:job_context",
    ],
)

cc_library(
    name = "joined_source",
    srcs = ["joined_source.cc"],
    hdrs = ["joined_source.h"],
    deps = [
        ":gap_filler",
        ":gap_log",
        ":joined_bytes",
        "//audio:audio_clock",
        "//audio:block",
        "//audio:cue",
        "//audio:reason",
        "//audio:status",
        "//audio:timeline",
        "//media:job_context",
    ],
)

cc_library(
    name = "unpack_ahead",
    srcs = ["unpack_ahead.cc"],
    hdrs = ["unpack_ahead.h"],
    deps = [
        "//audio:idle_threads",
        "//audio:pipeline",
        "//codec:open_decoder",
        "//codec:packet",
        "//codec:unpacker",
        "//container:demuxer",
    ],
)
