"""C++ libraries from .proto files, with Debian's protoc and gRPC plugin."""

def loudmill_proto(name, deps = [], has_service = False):
    """Makes the library `name` from `name`.proto.

    Args:
      name: the file's name without its extension.
      deps: the names of the files in this package that it imports.
      has_service: whether to generate gRPC stubs too.
    """
    source = name + ".proto"
    kinds = [".pb"] + ([".grpc.pb"] if has_service else [])
    headers = [name + kind + ".h" for kind in kinds]
    sources = [name + kind + ".cc" for kind in kinds]
    command = "protoc -I. -I/usr/include --cpp_out=$(GENDIR)"
    if has_service:
        command += " --grpc_out=$(GENDIR) --plugin=protoc-gen-grpc=/usr/bin/grpc_cpp_plugin"
    native.filegroup(
        name = name + "_sources",
        srcs = [source] + [dep + "_sources" for dep in deps],
    )
    native.genrule(
        name = name + "_generate",
        srcs = [source, name + "_sources"],
        outs = headers + sources,
        cmd = "%s $(location %s)" % (command, source),
    )
    native.cc_library(
        name = name,
        srcs = sources,
        hdrs = headers,
        # Reflection needs the service's descriptor, which no code refers to.
        alwayslink = has_service,
        deps = deps + ["//third_party:grpc" if has_service else "//third_party:protobuf"],
    )
