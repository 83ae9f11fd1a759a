# The least change that makes a delivery pass.

package(default_visibility = ["//media:users"])

cc_library(
    name = "draft",
    srcs = [
        "draft.cc",
        "plan.cc",
        "stored_audio.cc",
        "track_rewriter.cc",
    ],
    hdrs = [
        "draft.h",
        "plan.h",
        "stored_audio.h",
        "track_rewriter.h",
    ],
    visibility = ["//visibility:private"],
    deps = [
        "//analysis:figures",
        "//audio:audio_clock",
        "//audio:bits",
        "//audio:status",
        "//codec:mpeg_audio_frame",
        "//codec:open_decoder",
        "//codec/ac3:syncframe",
        "//container:demuxer",
        "//container/mp4:rewriter",
        "//container/rewrite",
        "//container/rewrite:copy_bytes",
        "//container/rewrite:replaced_bytes",
        "//media:job_context",
        "//media/level",
        "//media/read:channel_labels",
        "//media/read:clocked_source",
        "//media/read:combined_source",
        "//media/read:media_file",
        "//media/read:programme",
        "//media/read:selected_tracks",
        "//media/read:selection",
    ],
)

cc_library(
    name = "changes",
    srcs = [
        "declarations.cc",
        "dialnorm.cc",
        "patch_pcm.cc",
        "recode.cc",
    ],
    hdrs = [
        "metadata.h",
        "new_audio.h",
    ],
    visibility = ["//visibility:private"],
    deps = [
        ":draft",
        "//analysis:figures",
        "//analysis/gain:quantizer",
        "//audio:append",
        "//audio:bits",
        "//audio:for_each_block",
        "//codec:mpeg_audio_frame",
        "//codec:open_encoder",
        "//codec/ac3:syncframe",
        "//codec/mpeg4:audio_specific_config",
        "//codec/usac:loudness_patch",
        "//container:open_muxer",
        "//container/mp4:draft_boxes",
        "//container/mp4:rewriter",
        "//container/mp4:stored_boxes",
        "//container/rewrite",
        "//container/wav:bext",
        "//media/read:programme",
        "//media/read:track_audio",
        "//media/tag:box_maker",
    ],
)

cc_library(
    name = "fix",
    srcs = [
        "correction.cc",
        "correction.h",
        "fix.cc",
    ],
    hdrs = ["fix.h"],
    deps = [
        ":changes",
        ":draft",
        "//analysis:meter",
        "//analysis/compliance",
        "//analysis/gain:limiter",
        "//audio:for_each_block",
        "//audio:status",
        "//codec/ac3:syncframe",
        "//media:check",
        "//media:job_context",
        "//media/level:level_search",
        "//media/read:programme",
    ],
)
