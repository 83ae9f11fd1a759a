#!/usr/bin/python3
"""Uploads a file to a loudmill daemon; prints its verdict and loudness box.

Generate the stubs once, from the top of the checkout, and run:

    mkdir -p /tmp/stubs
    protoc -I. --python_out=/tmp/stubs --pyi_out=/tmp/stubs \\
        --grpc_out=/tmp/stubs \\
        --plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin proto/*.proto
    PYTHONPATH=/tmp/stubs examples/check_loudness.py examples/advert-usac.m4a
"""
import argparse
import os
import pathlib
import sys
from collections.abc import Iterator
from typing import BinaryIO

import grpc
from proto.check_pb2 import CheckRequest
from proto.compliance_pb2 import Compliance
from proto.loudmill_pb2_grpc import LoudmillStub
from proto.media_pb2 import Chunk, Media

CHUNK_BYTES = 256 * 1024


def requests(file: BinaryIO, profile: str) -> Iterator[CheckRequest]:
    """The settings first, and then the file, a chunk at a time."""
    media = Media(name=file.name, size_bytes=os.fstat(file.fileno()).st_size)
    yield CheckRequest(media=media, profile=profile)
    while data := file.read(CHUNK_BYTES):
        yield CheckRequest(chunk=Chunk(data=data))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument('file', type=argparse.FileType('rb'))
    parser.add_argument('--server', default='127.0.0.1:50051')
    parser.add_argument('--profile', default='atsc-a85')
    parser.add_argument('--box', type=pathlib.Path,
                        help='where to write the ludt box')
    options = parser.parse_args()

    with grpc.insecure_channel(options.server) as channel:
        stub = LoudmillStub(channel)
        try:
            response = stub.Check(requests(options.file, options.profile),
                                  timeout=600)
        except grpc.RpcError as error:
            print(f'{error.code().name}: {error.details()}', file=sys.stderr)
            return 3

    verdict = Compliance.Verdict.Name(response.compliance.verdict)
    print(f'{response.input}: {verdict} ({response.compliance.profile})')
    # A figure that is undefined, such as the loudness of silence, is absent.
    if response.loudness.HasField('integrated_lufs'):
        print(f'  loudness: {response.loudness.integrated_lufs:.1f} LUFS')
    for finding in response.compliance.findings:
        print(f'  {finding.message}')
    print(f'  ludt box: {response.boxes.ludt.hex()}')
    if options.box:
        options.box.write_bytes(response.boxes.ludt)
    return 0 if verdict == 'PASS' else 1


if __name__ == '__main__':
    sys.exit(main())
