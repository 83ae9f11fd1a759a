# The configuration that all MPEG-4 audio codecs share.

package(default_visibility = ["//codec:config_users"])

cc_library(
    name = "audio_specific_config",
    srcs = [
        "audio_specific_config.cc",
        "object_type.cc",
    ],
    hdrs = [
        "audio_specific_config.h",
        "object_type.h",
    ],
    deps = [
        "//audio:bits",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "mpeg4_test",
    size = "small",
    srcs = ["audio_specific_config_test.cc"],
    deps = [
        ":audio_specific_config",
        "//tests/support",
    ],
)
