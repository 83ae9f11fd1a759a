# Our lossy decoders on stored streams. Their tools are tested beside their code.

cc_library(
    name = "streams",
    testonly = True,
    srcs = ["streams.cc"],
    hdrs = ["streams.h"],
    deps = [
        "//audio:block",
        "//audio:byte_source",
        "//audio:notes",
        "//audio:status",
        "//codec:open_decoder",
        "//codec:packet",
        "//container/mp4:demuxer",
        "//tests/support",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "codecs_test",
    size = "small",
    srcs = [
        "bsac_test.cc",
        "mpeg4_test.cc",
        "parametric_test.cc",
        "usac_test.cc",
    ],
    data = ["//tests/data:files"],
    deps = [
        ":streams",
        "//audio:bits",
        "//tests/support",
    ],
)
