"""Measures the figures of the capacity plan in docs/deploying.md.

    LOUDMILL=bazel-bin/cli/loudmill PYTHONPATH=tests/e2e \\
        /usr/bin/python3 tests/benchmarks/service/capacity.py
"""
import contextlib
import os
import pathlib
import re
import tempfile

from farm_support import Nats
from support import DATA, daemon, ffmpeg, mill, tone, wav

JOBS = 2000
SPOTS = 20
THREADS = 2


def cpu_seconds(process):
    fields = pathlib.Path(f'/proc/{process.pid}/stat').read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf('SC_CLK_TCK')


def mebibytes(process, name):
    status = pathlib.Path(f'/proc/{process.pid}/status').read_text()
    return int(re.search(name + r':\s*(\d+)', status)[1]) / 1024


def folder_bytes(folder):
    return sum(it.stat().st_size for it in pathlib.Path(folder).rglob('*')
               if it.is_file())


def serve(*flags):
    return daemon('--media-root', '.', '--jobs', THREADS, *flags)


def run_batch(server, count, kind, path, *flags):
    """The daemon's CPU milliseconds for each job."""
    before = cpu_seconds(server)
    address = '--server', server.address
    batch = mill('jobs', 'submit', kind, *[path] * count, *flags,
                 *address).stdout.decode()
    mill('jobs', 'watch', batch.strip(), *address)
    return (cpu_seconds(server) - before) / count * 1000


def measure_overhead():
    tiny = wav(tone((-23, 0.5), gains=(0, ), rate=8000), 'tiny.wav', rate=8000)
    with serve('--state', 'state') as server:
        print(f'idle daemon: {mebibytes(server, "VmRSS"):.0f} MiB')
        print(f'SQLite: {run_batch(server, JOBS, "measure", tiny):.1f} ms a job')
        server.terminate()
        server.wait()
    print(f'SQLite: {folder_bytes("state") / JOBS:.0f} bytes a job')
    with Nats() as nats, serve('--queue', nats.url) as server:
        print(f'NATS: {run_batch(server, JOBS, "measure", tiny):.1f} ms a job, and '
              f'{cpu_seconds(nats.process) / JOBS * 1000:.1f} ms and '
              f'{folder_bytes(nats.folder) / JOBS:.0f} bytes in nats-server')


def measure_spots():
    for name, *flags in [('spot.wav', '-c:a', 'pcm_s24le'),
                         ('spot.m4a', '-b:a', '192k')]:
        ffmpeg('-stream_loop', -1, '-i', DATA / 'analysis/music.flac', '-t', 30, '-ar',
               48000, '-ac', 2, *flags, name)
        for profile in 'ebu-r128', 'atsc-a85':
            with tempfile.TemporaryDirectory() as state, serve('--state',
                                                               state) as server:
                run_batch(server, THREADS, 'check', name, '--profile', profile)
                cost = run_batch(server, SPOTS, 'check', name, '--profile', profile)
                print(f'{name}, {profile}: {cost:.0f} ms a job, '
                      f'{mebibytes(server, "VmHWM"):.0f} MiB at most')


if __name__ == '__main__':
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        measure_overhead()
        measure_spots()
