# The installed C API.

package(default_visibility = ["//visibility:public"])

exports_files(["loudmill.h"])

cc_library(
    name = "loudmill",
    hdrs = ["loudmill.h"],
)
