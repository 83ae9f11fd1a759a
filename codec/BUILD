# Packets to blocks and back.

package(default_visibility = [":users"])

package_group(
    name = "users",
    packages = [
        "//codec/...",
        "//include/...",
        "//media/...",
        "//service/...",
        "//tests/...",
    ],
)

# Containers see the types that describe a codec, and no decoder.
package_group(
    name = "config_users",
    includes = [":users"],
    packages = ["//container/..."],
)

cc_library(
    name = "packet",
    hdrs = ["packet.h"],
    visibility = [":config_users"],
    deps = [
        "//audio:channel_layout",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "decoder",
    hdrs = ["decoder.h"],
    deps = [
        "//audio:block",
        "//audio:idle_threads",
        "//audio:notes",
    ],
)

cc_library(
    name = "open_decoder",
    srcs = ["open_decoder.cc"],
    hdrs = ["open_decoder.h"],
    deps = [
        ":decoder",
        ":following_decoder",
        ":packet",
        ":unpacker",
        "//audio:status",
        "//codec/aac:decoder",
        "//codec/als:decoder",
        "//codec/bsac:decoder",
        "//codec/ep:decoder",
        "//codec/libav:decoder",
        "//codec/mpeg4:audio_specific_config",
        "//codec/mpeg4:describe",
        "//codec/parametric:decoder",
        "//codec/pcm:decoder",
        "//codec/usac:decoder",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "assumed_layout",
    hdrs = ["assumed_layout.h"],
    visibility = [":config_users"],
    deps = [
        "//audio:channel_layout",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "following_decoder",
    srcs = ["following_decoder.cc"],
    hdrs = ["following_decoder.h"],
    deps = [
        ":decoder",
        ":packet",
        "//audio:limits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "downmix",
    srcs = ["downmix.cc"],
    hdrs = ["downmix.h"],
    deps = [
        "//audio:block",
        "//audio:metadata",
        "//codec/dsp:multiply_add",
    ],
)

cc_library(
    name = "coded_stream",
    hdrs = ["coded_stream.h"],
    visibility = [":config_users"],
    deps = [":packet"],
)

cc_library(
    name = "encoder",
    hdrs = ["encoder.h"],
    deps = [
        ":coded_stream",
        ":packet",
        "//audio:block",
    ],
)

cc_library(
    name = "open_encoder",
    srcs = ["open_encoder.cc"],
    hdrs = ["open_encoder.h"],
    deps = [
        ":encoder",
        "//audio:block",
        "//codec/als/encoder",
        "//codec/libav/write:aac_surround",
        "//codec/libav/write:encoder",
        "//codec/pcm:encoder",
        "//codec/usac/encoder",
    ],
)

cc_library(
    name = "mpeg_audio_frame",
    hdrs = ["mpeg_audio_frame.h"],
    visibility = [":config_users"],
)

cc_library(
    name = "unpacker",
    hdrs = ["unpacker.h"],
)

cc_library(
    name = "crc16",
    srcs = ["crc16.cc"],
    hdrs = ["crc16.h"],
)

cc_library(
    name = "bit_scan_target",
    textual_hdrs = ["bit_scan_target.h"],
)
