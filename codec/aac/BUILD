# AAC (ISO/IEC 14496-3, subpart 4), with its error-resilient and scalable forms.

package(default_visibility = ["//visibility:private"])

cc_library(
    name = "channel_stream",
    srcs = [
        "channel_stream.cc",
        "codebooks.cc",
        "lookup.cc",
        "reordering.cc",
        "reversible.cc",
        "spectrum.cc",
    ],
    hdrs = [
        "channel_stream.h",
        "codebooks.h",
        "lookup.h",
        "reordering.h",
        "reversible.h",
        "spectrum.h",
    ],
    deps = [
        "//audio:bits",
        "//audio:status",
        "//codec:bit_scan_target",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
        "//codec/sbr",
        "//codec/spectral:ics",
        "//codec/spectral:scaling",
        "//codec/spectral:stereo",
        "//codec/spectral:tns",
        "//third_party:highway",
    ],
)

cc_library(
    name = "frame",
    srcs = [
        "element.cc",
        "frame.cc",
        "metadata.cc",
        "scalable.cc",
        "speakers.cc",
    ],
    hdrs = [
        "element.h",
        "frame.h",
        "metadata.h",
        "scalable.h",
        "speakers.h",
    ],
    deps = [
        ":channel_stream",
        "//audio:bits",
        "//audio:channel_layout",
        "//audio:metadata",
        "//audio:status",
        "//codec:packet",
        "//codec:unpacker",
        "//codec/mpeg4:audio_specific_config",
        "//codec/sbr:extension",
        "//codec/spectral:stereo",
    ],
)

cc_library(
    name = "decoder",
    srcs = [
        "decoder.cc",
        "synthesizer.cc",
    ],
    hdrs = [
        "decoder.h",
        "synthesizer.h",
    ],
    visibility = ["//codec:users"],
    deps = [
        ":frame",
        "//audio:block",
        "//audio:limits",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//codec:unpacker",
        "//codec/mpeg4:audio_specific_config",
        "//codec/mpeg4:describe",
        "//codec/sbr:extension",
        "//codec/spectral:filter_bank",
        "//codec/spectral:output_level",
    ],
)

cc_test(
    name = "aac_test",
    size = "small",
    srcs = ["aac_test.cc"],
    deps = [
        ":channel_stream",
        ":frame",
        "//audio:bits",
        "//codec/dsp:test_signals",
        "//codec/sbr:test_support",
        "//codec/spectral:scaling",
        "//tests/support",
    ],
)
