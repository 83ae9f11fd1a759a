"""The C++ rules, with precompiled system headers.

Parsing the standard library, Abseil and Protobuf is over half of the time that
a typical file takes to compile. Each file should still include what it uses.
"""

load("@rules_cc//cc:defs.bzl", plain_binary = "cc_binary", plain_library = "cc_library", plain_test = "cc_test")

# Test bodies are slow to optimise and gain nothing from it.
TEST_COPTS = ["-O0", "-U_FORTIFY_SOURCE"]

def _with_header(header, attributes, copts = []):
    label = "//tools/build_rules:" + header
    if not attributes.get("srcs"):
        return attributes
    return dict(
        attributes,
        copts = attributes.get("copts", []) + copts + [
            "-include-pch",
            "$(BINDIR)/tools/build_rules/%s.pch" % header,
        ],
        deps = attributes.get("deps", []) + [label],
    )

def _header_here():
    room = native.package_name().split("/")[0]
    return "api" if room in ["cli", "proto", "report", "service"] else "common"

def cc_library(**attributes):
    plain_library(linkstatic = True, **_with_header(_header_here(), attributes))

def cc_binary(**attributes):
    plain_binary(**_with_header(_header_here(), attributes))

def cc_test(**attributes):
    plain_test(**_with_header("test", attributes, TEST_COPTS))
