"""A precompiled header that follows the flags of the current build."""

load("@bazel_tools//tools/build_defs/cc:action_names.bzl", "CPP_COMPILE_ACTION_NAME")
load("@rules_cc//cc:defs.bzl", "CcInfo", "cc_common")

def _precompiled_header(ctx):
    toolchain = ctx.attr._toolchain[cc_common.CcToolchainInfo]
    features = cc_common.configure_features(ctx = ctx, cc_toolchain = toolchain)
    flags = cc_common.get_memory_inefficient_command_line(
        feature_configuration = features,
        action_name = CPP_COMPILE_ACTION_NAME,
        variables = cc_common.create_compile_variables(
            feature_configuration = features,
            cc_toolchain = toolchain,
            use_pic = True,
            user_compile_flags = ctx.fragments.cpp.copts + ctx.fragments.cpp.cxxopts + ctx.attr.copts,
        ),
    )
    output = ctx.actions.declare_file(ctx.label.name + ".pch")

    # With system headers as its only sources, it names no path in a sandbox.
    sources = [word for header in ctx.attr.headers[:-1] for word in ["-include", header]]
    ctx.actions.run(
        executable = toolchain.compiler_executable,
        arguments = flags + sources + [
            "-fpch-instantiate-templates",
            "-Wno-pragma-system-header-outside-header",
            "-xc++-header",
            "/usr/include/" + ctx.attr.headers[-1],
            "-o",
            output.path,
        ],
        outputs = [output],
        mnemonic = "CppPrecompile",
    )
    return [
        DefaultInfo(files = depset([output])),
        CcInfo(compilation_context = cc_common.create_compilation_context(headers = depset([output]))),
    ]

precompiled_header = rule(
    implementation = _precompiled_header,
    attrs = {
        "copts": attr.string_list(),
        "headers": attr.string_list(doc = "System headers; the last must be under /usr/include."),
        "_toolchain": attr.label(default = "@bazel_tools//tools/cpp:current_cc_toolchain"),
    },
    fragments = ["cpp"],
)
