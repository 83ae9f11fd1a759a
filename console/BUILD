# The daemon's web pages. tools/console compiles src/ into js/, which is
# committed, so that building the binary needs no Node.js.

filegroup(
    name = "files",
    srcs = glob([
        "*.css",
        "*.html",
        "*.svg",
        "js/*.js",
    ]),
    visibility = ["//service/http:__pkg__"],
)
