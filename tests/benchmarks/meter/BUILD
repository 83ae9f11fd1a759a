# The meter beside libebur128: bazel run //tests/benchmarks/meter

package(default_testonly = True)

sh_binary(
    name = "meter",
    srcs = ["run.sh"],
    data = [
        ":beside_libebur128",
        "//tests/data:files",
    ],
)

cc_binary(
    name = "beside_libebur128",
    srcs = ["beside_libebur128.cc"],
    deps = [
        "//analysis:meter",
        "//audio:block",
        "//audio:channel_layout",
        "//third_party:ebur128",
        "//third_party:highway",
    ],
)
