package(default_testonly = True)

cc_library(
    name = "targets",
    srcs = [
        "patching.cc",
        "patching.h",
        "targets.cc",
    ],
    hdrs = ["targets.h"],
    deps = [
        "//analysis:meter",
        "//analysis/compliance:profile",
        "//analysis/survey:breaks",
        "//audio:status",
        "//cli/sheets",
        "//codec:open_decoder",
        "//codec/aac:decoder",
        "//codec/ac3:syncframe",
        "//codec/drc:metadata",
        "//codec/ep:frame",
        "//codec/mpeg4:audio_specific_config",
        "//codec/st337:bursts",
        "//codec/st337:payload",
        "//codec/usac:loudness_patch",
        "//container/als:demuxer",
        "//container/libav:frame_sieve",
        "//container/libav:mxf_labels",
        "//container/mp4:demuxer",
        "//container/mp4:draft_boxes",
        "//container/mp4:drc_config_boxes",
        "//container/mp4:entry_boxes",
        "//container/mp4:gain_track",
        "//container/mp4:loudness",
        "//container/mp4:rewriter",
        "//container/mp4:stored_boxes",
        "//container/playlist:dash",
        "//container/playlist:demuxer",
        "//container/rewrite",
        "//container/tags:carry",
        "//container/tags:chunks",
        "//container/tags:id3",
        "//container/tags:movie",
        "//container/tags:xiph",
        "//container/transport:demuxer",
        "//container/ts:demuxer",
        "//container/ts:scte35",
        "//container/ts:tables",
        "//container/wav:demuxer",
        "//media/log:log_times",
        "//storage/live:feed_url",
        "//storage/live:rtp",
        "//third_party:abseil",
    ],
)

# tools/fuzz builds and runs it.
cc_binary(
    name = "fuzzer",
    srcs = ["fuzzer.cc"],
    linkopts = ["-fsanitize=fuzzer"],
    tags = ["manual"],
    deps = [":targets"],
)

cc_test(
    name = "replay_test",
    srcs = ["replay_test.cc"],
    data = glob(["seeds/**"]) + ["//tests/data:files"],
    deps = [
        ":targets",
        "//tests/support",
    ],
)
