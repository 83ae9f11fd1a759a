"""C++ libraries from .proto files, with Debian's protoc."""

load("//tools/build_rules:cc.bzl", "cc_library")

def loudmill_proto(name, deps = [], has_service = False):
    """Makes the library `name` from `name`.proto.

    There are no gRPC stubs: the daemon and the client treat all RPCs alike.

    Args:
      name: the file's name without its extension.
      deps: the libraries of the files that it imports.
      has_service: whether it describes a service.
    """
    source = name + ".proto"
    native.filegroup(
        name = name + "_sources",
        srcs = [source] + [dep + "_sources" for dep in deps],
    )
    native.genrule(
        name = name + "_generate",
        srcs = [source, name + "_sources"],
        outs = [name + ".pb.h", name + ".pb.cc"],
        cmd = "protoc -I. -I/usr/include --cpp_out=$(GENDIR) $(location %s)" % source,
    )
    cc_library(
        name = name,
        srcs = [name + ".pb.cc"],
        hdrs = [name + ".pb.h"],
        # Reflection needs the service's descriptor, which no code refers to.
        alwayslink = has_service,
        deps = deps + ["//third_party:protobuf"],
    )
