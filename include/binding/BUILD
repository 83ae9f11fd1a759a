# The C API's implementation, and the shared library.

load("//third_party:abseil.bzl", "ABSEIL_LIBRARIES")

package(default_visibility = ["//tests:__subpackages__"])

cc_library(
    name = "binding",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//analysis/compliance",
        "//analysis/survey",
        "//audio:block",
        "//audio:channel_layout",
        "//audio:for_each_block",
        "//audio:limits",
        "//audio:metadata",
        "//audio:reason",
        "//audio:status",
        "//codec:open_decoder",
        "//codec/drc:writer",
        "//codec/mpeg4:audio_specific_config",
        "//codec/mpeg4:describe",
        "//codec/usac/encoder",
        "//include/loudmill",
        "//media:check",
        "//media:job_context",
        "//media/read:listener",
        "//media/read:programme",
        "//media/read:selection",
        "//media/read:wave_ordered_source",
        "//storage:root",
    ],
    # Only callers outside the library refer to its functions.
    alwayslink = True,
)

cc_binary(
    name = "libloudmill.so",
    linkopts = [
        "-Wl,-soname,libloudmill.so.0",
        "-Wl,--version-script=$(location exports.lds)",
        "-Wl,--no-undefined",
        # FFmpeg keeps a pointer to our log callback.
        "-Wl,-z,nodelete",
        # Debian's static archives cannot go into a shared library. These come
        # ahead of them, so nothing is taken from them.
        "-ldeflate",
    ] + ["-labsl_" + library for library in ABSEIL_LIBRARIES],
    linkshared = True,
    visibility = ["//deploy:__pkg__"],
    deps = [
        "exports.lds",
        ":binding",
    ],
)
