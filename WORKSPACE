"""Every dependency is a Debian package, so the build downloads nothing."""

workspace(name = "loudmill")

local_repository(
    name = "bazel_skylib",
    path = "/usr/share/bazel/tools/skylib",
)

local_repository(
    name = "platforms",
    path = "/usr/share/bazel/tools/platforms",
)

local_repository(
    name = "rules_java",
    path = "/usr/share/bazel/rules/java",
)

local_repository(
    name = "rules_proto",
    path = "/usr/share/bazel/rules/proto",
)

# Debian's rules_cc is too new for Debian's Bazel.
local_repository(
    name = "rules_cc",
    path = "third_party/rules_cc",
)

local_repository(
    name = "rules_python",
    path = "third_party/rules_python",
)

local_repository(
    name = "rules_shell",
    path = "third_party/rules_shell",
)

# `bazel test` would download this, although only `bazel coverage` uses it.
local_repository(
    name = "remote_coverage_tools",
    path = "third_party/coverage_tools",
)
