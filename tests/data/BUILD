# Small streams for tests; README.md has their credits.

package(default_visibility = ["//visibility:public"])

filegroup(
    name = "files",
    testonly = True,
    srcs = glob(["*/**"]),
)
