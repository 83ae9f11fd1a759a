# Figures to verdicts.

package(default_visibility = ["//analysis:users"])

# Each file as {"name", R"profile(text)profile"}.
genrule(
    name = "built_in_profiles",
    srcs = glob(["profiles/*.profile"]),
    outs = ["profiles.inc"],
    cmd = """for file in $(SRCS); do
      printf '{"%s", R"profile(' "$$(basename "$$file" .profile)"
      cat "$$file"
      echo ')profile"},'
    done > $@""",
)

cc_library(
    name = "profile",
    srcs = [
        "profile.cc",
        "profiles.inc",
        "settings.cc",
    ],
    hdrs = [
        "profile.h",
        "settings.h",
    ],
    deps = [
        ":rule",
        "//analysis:figures",
        "//audio:status",
        "//audio:utf8",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "compliance",
    srcs = [
        "compliance.cc",
        "remedy.cc",
        "timed_findings.cc",
        "timed_findings.h",
    ],
    hdrs = [
        "compliance.h",
        "remedy.h",
    ],
    deps = [
        ":metadata",
        ":profile",
        ":rule",
        ":terms",
        "//analysis:figures",
        "//analysis/gain:receiver",
        "//analysis/survey",
        "//audio:notes",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "compliance_test",
    size = "small",
    srcs = [
        "compliance_test.cc",
        "profile_test.cc",
    ],
    deps = [
        ":compliance",
        ":metadata",
        ":profile",
        "//tests/support",
    ],
)

cc_library(
    name = "metadata",
    srcs = ["metadata.cc"],
    hdrs = ["metadata.h"],
    deps = [
        ":rule",
        "//analysis:figures",
        "//audio:notes",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "rule",
    hdrs = ["rule.h"],
    deps = [
        "//audio:channel_layout",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "terms",
    srcs = ["terms.cc"],
    hdrs = ["terms.h"],
    deps = [
        ":profile",
        "//analysis:figures",
        "//analysis/gain:receiver",
        "//third_party:abseil",
    ],
)
