"""Python stubs of the API, generated as examples/check_loudness.py explains."""
import subprocess
import sys
import tempfile
import time

import grpc

from support import ROOT

STUBS = tempfile.TemporaryDirectory()
subprocess.run(
    ['protoc', '-I.', f'--python_out={STUBS.name}', f'--grpc_out={STUBS.name}',
     '--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin',
     *(path.relative_to(ROOT) for path in (ROOT / 'proto').glob('*.proto'))],
    cwd=ROOT, check=True)
sys.path.insert(0, STUBS.name)

SERVING, NOT_SERVING = b'\x08\x01', b'\x08\x02'  # A HealthCheckResponse.
DIRECT = [('grpc.enable_http_proxy', 0), ('grpc.use_local_subchannel_pool', 1)]


def connect(server):
    return grpc.insecure_channel(server.address, DIRECT)


def health(channel):
    return channel.unary_unary('/grpc.health.v1.Health/Check')(b'', timeout=30)


def reflect(channel, request):
    """The answer to one serialised ServerReflectionRequest."""
    method = '/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo'
    return b''.join(channel.stream_stream(method)(iter([request]), timeout=30))


def code_of(call, *args, **options):
    """The name of the status that a call ends with."""
    try:
        call(*args, **options)
    except grpc.RpcError as error:
        return error.code().name
    return 'OK'


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, 'it never happened'
        time.sleep(0.02)
    return result
