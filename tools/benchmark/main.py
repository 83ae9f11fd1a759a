"""Times loudmill and its peers in turns, and prints a table of ratios.

Our side of each decoding row is `loudmill measure`, which also meters what it
decodes and pays for starting the process.
"""
import argparse
import concurrent.futures
import contextlib
import fnmatch
import os
import pathlib
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import inputs
from timing import Command, cpu, cpu_seconds_so_far, in_turns, ratio, run, wall

FFMPEG = ['ffmpeg', '-nostdin', '-threads', '1', '-filter_threads', '1', '-y', '-i']
LIBEBUR128 = [sys.executable, '-S', str(pathlib.Path(__file__).with_name('libebur128_meter.py'))]
EBUR128 = 'ebur128=peak=true:framelog=verbose'
NOWHERE = ['-f', 'null', '-']
NO_AVX512 = ['env', 'LOUDMILL_NO_AVX512=1']
HAS_AVX512 = 'avx512' in pathlib.Path('/proc/cpuinfo').read_text()
CORES = len(os.sched_getaffinity(0))
LATENCY_JOBS = 200


def row(*cells: str) -> None:
    print('| ' + ' | '.join(cells) + ' |', flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*['---'] * len(cells))


class Bench:

    def __init__(self, options: argparse.Namespace) -> None:
        self.binary: str = options.binary
        self.rounds: int = options.rounds
        self.folder: pathlib.Path = options.inputs.resolve()
        self.audio = inputs.make(self.folder)

    def measure(self, *arguments: str, jobs: int = 1) -> Command:
        return [self.binary, 'measure', '--jobs', str(jobs), *arguments]

    def calm(self, *arguments: str, jobs: int = 1) -> Command:
        return [self.binary, 'check', '--profile', 'atsc-a85', '--jobs', str(jobs), *arguments]

    def race(self, work: str, ours: Command, peers: dict[str, list[Command]]) -> None:
        variants: list[list[Command]] = [[ours], [[*NO_AVX512, *ours]]] if HAS_AVX512 else [[ours]]
        costs = [cpu(costs) for costs in in_turns(self.rounds, *variants, *peers.values())]
        own, others = costs[:len(variants)], costs[len(variants):]
        for name, theirs in zip(peers, others):
            row(work, f'{statistics.median(own[0]):.3f} s', name,
                *(ratio(theirs, variant) for variant in own))

    def check(self, ffmpeg: str) -> None:
        heading('Delivery', 'Our CPU time', '`measure`', 'CALM check', f'On {CORES} threads')
        for name, path in inputs.deliveries(self.folder, self.audio).items():
            flags, meter = [path], ['-af', EBUR128]
            if path.endswith('.mxf'):
                flags += ['--channels', '5.1']
                meter = ['-filter_complex', f'amerge=inputs=6,{EBUR128}']
            peer, measure, one, many = in_turns(
                self.rounds, [[ffmpeg, *FFMPEG[1:], path, '-vn', *meter, *NOWHERE]],
                [self.measure(*flags)], [self.calm(*flags)], [self.calm(*flags, jobs=CORES)])
            row(name, f'{statistics.median(cpu(one)):.2f} s', ratio(cpu(peer), cpu(measure)),
                ratio(cpu(peer), cpu(one)), ratio(wall(one), wall(many)))

    def meter(self) -> None:
        for name in 'dense music', 'quiet music', 'dense 5.1':
            path = self.audio[name]
            self.race(f'Measure {name}', self.measure(path),
                      {'FFmpeg ebur128': [[*FFMPEG, path, '-af', EBUR128, *NOWHERE]],
                       'libebur128': [[*LIBEBUR128, path]],
                       'only reading it': [['dd', f'if={path}', 'of=/dev/null', 'bs=128K']]})
        for name in 'full-scale tone', 'silence after sound':
            self.race(f'Measure {name}', self.measure(self.audio[name]),
                      {'ours on dense music': [self.measure(self.audio['dense music'])]})

    def transcode(self) -> None:
        path, output = self.audio['dense music'], str(self.folder / 'normalised.wav')
        loudnorm = 'loudnorm=I=-23:TP=-1:LRA=50'
        # The second pass is the linear one, which is its quickest.
        measured = ':measured_I=-14:measured_TP=0:measured_LRA=10:measured_thresh=-25'
        self.race('Normalise dense music to WAV',
                  [self.binary, 'transcode', path, '-o', output, '--overwrite', '--jobs', '1',
                   '--normalize', 'ebu-r128'],
                  {'two passes of loudnorm': [[*FFMPEG, path, '-af', loudnorm, *NOWHERE],
                                              [*FFMPEG, path, '-af', loudnorm + measured, output]]})

    def fix(self) -> None:
        output = str(self.folder / 'fixed')
        for name in 'dense music', 'dense 5.1', 'MXF master':
            flags = ['--channels', '5.1+stereo'] if name == 'MXF master' else []
            path = self.audio[name]
            # Not cp, which may leave the work to the file system.
            copy = ['dd', f'if={path}', f'of={output}', 'bs=512K', 'conv=fsync']
            self.race(f'Fix {name}', self.fix_command(path, *flags),
                      {'three of measure and a copy': [*[self.measure(path, *flags)] * 3, copy]})
        short, long = (run(self.fix_command(self.audio[name])) for name in ('minute', 'dense music'))
        row('Peak memory of fix: one minute, ten minutes',
            f'{short.peak_mebibytes:.0f}, {long.peak_mebibytes:.0f} MiB')

    def fix_command(self, path: str, *flags: str) -> Command:
        return [self.binary, 'fix', path, '-o', str(self.folder / 'fixed'), '--jobs', '1',
                '--overwrite', '--profile', 'ebu-r128', *flags]

    def decode(self, path: str, peers: list[list[str]]) -> None:
        commands: dict[str, list[Command]] = {
            name: [[word.replace('{}', path) for word in shlex.split(command)]]
            for name, pattern, command in peers if fnmatch.fnmatch(os.path.basename(path), pattern)}
        self.race(f'Decode {os.path.basename(path)}', self.measure(path), commands)

    @contextlib.contextmanager
    def daemon(self) -> Iterator[tuple[str, int]]:
        """Its address and process id."""
        with tempfile.TemporaryDirectory() as state, subprocess.Popen(
                [self.binary, 'serve', '--listen', '127.0.0.1:0', '--state', state,
                 '--media-root', str(self.folder)],
                stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr
            ready = next(filter(None, (re.search(r'listening on (\S+)', line) for line in process.stderr)))
            with concurrent.futures.ThreadPoolExecutor(1) as drain:
                drain.submit(process.stderr.read)
                try:
                    yield ready[1], process.pid
                finally:
                    process.terminate()

    def threads(self, work: str, *paths: str) -> None:
        one, many = in_turns(self.rounds, [self.calm(*paths)], [self.calm(*paths, jobs=CORES)])
        row(f'{work} on {CORES} threads, beside one',
            f'{ratio(wall(one), wall(many))}, for {ratio(cpu(many), cpu(one))} the CPU time')

    def by_path(self, address: str, pid: int) -> None:
        paths = [self.audio['dense 5.1']] * (8 * CORES)
        remote, local = [], []
        for _ in range(self.rounds):
            before = cpu_seconds_so_far(pid)
            batch = subprocess.check_output(
                [self.binary, 'jobs', 'submit', 'measure', *paths, '--server', address],
                stderr=subprocess.DEVNULL, text=True).strip()
            watching = run([self.binary, 'jobs', 'watch', batch, '--server', address])
            remote.append(cpu_seconds_so_far(pid) - before + watching.cpu_seconds)
            local.append(run(self.measure(*paths, jobs=CORES)).cpu_seconds)
        row('CPU time of stored jobs by path, beside a local batch', ratio(remote, local))

    def service(self, streams: list[str]) -> None:
        dense, minute = self.audio['dense music'], self.audio['minute']
        self.threads('A batch', *[dense] * (8 * CORES))
        one, many = in_turns(self.rounds, [self.measure(dense)], [self.measure(dense, jobs=CORES)])
        row(f'`measure` of WAV on {CORES} threads, beside one', ratio(wall(one), wall(many)))
        for path in streams:
            self.threads(os.path.basename(path), path)
        idle, short, long = in_turns(self.rounds, [[self.binary, '--version']],
                                     [self.measure(minute)], [self.measure(dense)])
        row('CPU time to start', f'{statistics.median(cpu(idle)) * 1000:.0f} ms')
        row('CPU time of ten minutes, beside one', ratio(cpu(long), cpu(short)))
        row('Peak memory: idle, one minute, ten minutes',
            ', '.join(f'{costs[0].peak_mebibytes:.0f}' for costs in (idle, short, long)) + ' MiB')
        with self.daemon() as (address, pid):
            self.by_path(address, pid)
            spot = self.calm(self.audio['spot'], '--server', address)
            for count in 1, 2 * CORES:
                with concurrent.futures.ThreadPoolExecutor(count) as clients:
                    seconds = statistics.quantiles(wall(list(clients.map(run, [spot] * LATENCY_JOBS))), n=100)
                row(f'Latency of a 30 s spot, uploaded by {count} at once',
                    f'p50 {seconds[49] * 1000:.0f} ms, p99 {seconds[98] * 1000:.0f} ms')


def main() -> None:
    parts = ['check', 'meter', 'transcode', 'fix', 'service']
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--binary', required=True)
    parser.add_argument('--inputs', type=pathlib.Path, metavar='FOLDER',
                        default=pathlib.Path(tempfile.gettempdir(), 'loudmill-bench'),
                        help='where the music is made and kept')
    parser.add_argument('--ffmpeg', default='ffmpeg', metavar='PROGRAM',
                        help='the peer of the check, such as a newer FFmpeg than Debian has')
    parser.add_argument('--rounds', type=int, default=3)
    parser.add_argument('--only', nargs='*', choices=parts, default=parts)
    parser.add_argument('--decode', nargs='+', default=[], metavar='FILE', help='streams to decode')
    parser.add_argument('--peer', nargs=3, action='append', default=[],
                        metavar=('NAME', 'PATTERN', 'COMMAND'),
                        help='a decoder for the streams whose names match; {} is the stream')
    options = parser.parse_args()
    bench = Bench(options)
    if 'check' in options.only:
        bench.check(options.ffmpeg)
    heading('Work', 'Our CPU time', 'Beside', 'Its time over ours (spread)', *(['Without AVX-512'] if HAS_AVX512 else []))
    if 'meter' in options.only:
        bench.meter()
    if 'transcode' in options.only:
        bench.transcode()
    if 'fix' in options.only:
        bench.fix()
    for path in options.decode:
        bench.decode(path, options.peer)
    if 'service' in options.only:
        heading('Service', 'Figure')
        bench.service(options.decode)


if __name__ == '__main__':
    main()
