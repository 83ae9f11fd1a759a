# The configuration that all MPEG-4 audio codecs share.

package(default_visibility = ["//codec:config_users"])

cc_library(
    name = "audio_specific_config",
    srcs = [
        "audio_specific_config.cc",
        "object_type.cc",
        "parametric_config.cc",
        "program_config.cc",
        "protection_config.cc",
    ],
    hdrs = [
        "audio_specific_config.h",
        "object_type.h",
        "parametric_config.h",
        "program_config.h",
        "protection_config.h",
    ],
    deps = [
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "mpeg4_test",
    size = "small",
    srcs = ["audio_specific_config_test.cc"],
    deps = [
        ":audio_specific_config",
        ":describe",
        "//audio:bits",
        "//tests/support",
    ],
)

cc_library(
    name = "describe",
    srcs = ["describe.cc"],
    hdrs = ["describe.h"],
    deps = [
        ":audio_specific_config",
        "//audio:channel_layout",
        "//audio:notes",
        "//third_party:abseil",
    ],
)
