"""Runs the binary and makes signals for the end-to-end tests.

Outside Bazel: LOUDMILL=path/to/loudmill /usr/bin/python3 tests/e2e/NAME_test.py
"""
import contextlib
import json
import os
import pathlib
import re
import struct
import subprocess
import tempfile
import time
import unittest

import numpy as np

CHECKOUT = pathlib.Path(__file__).resolve().parents[2]  # Has node_modules.
ROOT = (pathlib.Path(os.environ['TEST_SRCDIR'], os.environ['TEST_WORKSPACE'])
        if 'TEST_SRCDIR' in os.environ else CHECKOUT)
BINARY = os.path.abspath(os.environ.get('LOUDMILL', ROOT / 'cli/loudmill'))
EXAMPLES = ROOT / 'examples'
DATA = ROOT / 'tests/data'
RATE = 48000


class TestCase(unittest.TestCase):
    """Each test runs in an empty folder of its own."""

    def setUp(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.enterContext(contextlib.chdir(folder))


def mill(*args, status=0, stdin=b'', **options):
    """The finished process, which must exit with `status`."""
    done = subprocess.run([BINARY, *map(str, args)], input=stdin,
                          capture_output=True, timeout=120, **options)
    assert done.returncode == status, (
        done.returncode, done.stderr[-2000:], done.stdout[-2000:])
    return done


def report(*args, **options):
    """The JSON result for each input."""
    lines = mill(*args, '--json', **options).stdout.splitlines()
    return [json.loads(line) for line in lines]


def ffmpeg(*args):
    done = subprocess.run(['ffmpeg', '-nostdin', '-y', *map(str, args)],
                          capture_output=True)
    assert done.returncode == 0, done.stderr[-2000:]
    return done


def samples(path, channels=2):
    """What FFmpeg decodes, as frames by channels."""
    data = ffmpeg('-i', path, '-map', '0:a:0', '-f', 'f64le', '-').stdout
    return np.frombuffer(data, '<f8').reshape(-1, channels)


def tone(*parts, gains=(0, 0), rate=RATE):
    """A 1 kHz sine in parts of (dBFS or None, seconds); a gain a channel."""
    level = np.concatenate([
        np.full(round(seconds * rate), 0 if db is None else 10 ** (db / 20))
        for db, seconds in parts])
    wave = level * np.sin(2 * np.pi * 1000 * np.arange(len(level)) / rate)
    return np.outer(wave, 10 ** (np.array(gains) / 20))


def wav(signal, path='in.wav', rate=RATE, mask=None):
    """Writes frames by channels as float WAV, and returns the path."""
    channels = signal.shape[1]
    form = struct.pack('<HHIIHH', 0xfffe if mask else 3, channels, rate,
                       rate * channels * 4, channels * 4, 32)
    if mask:
        form += struct.pack('<HHI', 22, 32, mask)
        form += bytes.fromhex('0300000000001000800000aa00389b71')

    def chunk(name, body):
        return name + struct.pack('<I', len(body)) + body
    pathlib.Path(path).write_bytes(chunk(
        b'RIFF', b'WAVE' + chunk(b'fmt ', form)
        + chunk(b'data', signal.astype('<f4').tobytes())))
    return path


@contextlib.contextmanager
def daemon(*flags, **options):
    """A daemon on loopback: its process, with `address` and `log` added."""
    handle, log = tempfile.mkstemp(suffix='.log', dir=os.getcwd())
    process = subprocess.Popen(
        [BINARY, 'serve', '--listen', '127.0.0.1:0', *map(str, flags)],
        stderr=handle, **options)
    os.close(handle)
    process.log = pathlib.Path(log)
    try:
        deadline = time.monotonic() + 60
        while not (ready := re.search(r'listening on (127\.0\.0\.1:\d+)',
                                      process.log.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, (
                process.log.read_text())
            time.sleep(0.01)
        process.address = ready[1]
        yield process
    finally:
        process.kill()
        process.wait()


main = unittest.main
