#!/usr/bin/python3
"""Checks a day of AC-3 air with 2,000 spots, and shows its time and memory.

The spots are found once from SCTE 35 cues and once from a list. FFmpeg's meter
is the peer; it reads the first hour only, and finds no spots.
"""
import argparse
import json
import os
import pathlib
import subprocess
import sys
import tempfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / 'e2e'))
import transport_stream as ts  # noqa: E402

PES_SECONDS = 10 * ts.FRAME_SECONDS
SPOTS_IN_BREAK = 8
SPOT_PES = 47  # 15.04 s.
PERIOD_PES = 1080  # Programme and break: 345.6 s, so 250 of them in a day.
# (LUFS, dialnorm). The last spot of each break is heard 7 LU too loud.
PROGRAMME = -24, -24
SPOTS = [(-24, -24), (-19, -19)] * 3 + [(-27, -27), (-24, -31)]


def payload(lufs: int, dialnorm: int) -> bytes:
    """PES_SECONDS of a stereo tone at 192 kbit/s."""
    tone = f'aevalsrc={10 ** (lufs / 20)}*sin(2*PI*1000*t):s=48000:c=stereo:d=1'
    return subprocess.run(
        ['ffmpeg', '-v', 'error', '-f', 'lavfi', '-i', tone, '-b:a', '192k',
         '-dialnorm', str(dialnorm), '-f', 'ac3', '-'],
        capture_output=True, check=True).stdout[7680:15360]


def record(folder: pathlib.Path, periods: int) -> None:
    payloads = {level: payload(*level) for level in [PROGRAMME, *SPOTS]}
    mux = ts.Multiplexer(80000)  # The clock wraps in the fifth hour.
    spot_seconds = SPOT_PES * PES_SECONDS
    with open(folder / 'air.ts', 'wb') as air, open(folder / 'spots.csv', 'w') as log:
        log.write('name,start,duration\n')
        for period in range(periods):
            air.write(mux.tables([(ts.AC3, 0x100, b'eng')]))
            air.write(mux.audio({0x100: payloads[PROGRAMME]},
                                PERIOD_PES - SPOTS_IN_BREAK * SPOT_PES, PES_SECONDS))
            for number, level in enumerate(SPOTS, period * SPOTS_IN_BREAK):
                name = f'SPOT{number:07}H'
                log.write(f'{name},{mux.seconds - 80000:.3f},{spot_seconds:.3f}\n')
                air.write(mux.cue(ts.advert(number, mux.seconds, spot_seconds, name)))
                air.write(mux.audio({0x100: payloads[level]}, SPOT_PES, PES_SECONDS))


def run(folder: pathlib.Path, command: list[str]) -> tuple[bytes, float, float]:
    """Its output, its CPU seconds and its peak resident MiB."""
    with open(folder / 'output', 'wb') as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return ((folder / 'output').read_bytes(), usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('binary', type=pathlib.Path)
    parser.add_argument('--hours', type=float, default=24)
    arguments = parser.parse_args()
    periods = round(arguments.hours * 3600 / (PERIOD_PES * PES_SECONDS))
    print('| Run | Hours | Spots | Failed | CPU s an hour | Peak MiB |\n|---|---|---|---|---|---|')
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        record(folder, periods)
        for flags in ['--breaks'], ['--segments', 'spots.csv']:
            output, seconds, mebibytes = run(folder, [
                str(arguments.binary.resolve()), 'check', 'air.ts', '--json',
                '--profile', 'atsc-a85-short', *flags])
            result = json.loads(output)
            hours = result['audio']['duration_seconds'] / 3600
            verdicts = [one['compliance']['verdict'] for one in result['segments']
                        if one['segment']['name'] != 'programme']
            if verdicts != (['PASS'] * (SPOTS_IN_BREAK - 1) + ['FAIL']) * periods:
                sys.exit(f'check {flags[0]} gave wrong verdicts')
            print(f'| `check {flags[0]}` | {hours:.0f} | {len(verdicts)} '
                  f'| {verdicts.count("FAIL")} | {seconds / hours:.1f} | {mebibytes:.0f} |', flush=True)
        hours = min(1, arguments.hours)
        _, seconds, mebibytes = run(folder, [
            'ffmpeg', '-v', 'error', '-t', str(hours * 3600), '-i', 'air.ts',
            '-af', 'ebur128=peak=true', '-f', 'null', '-'])
        print(f'| FFmpeg `ebur128` | {hours:.0f} | | | {seconds / hours:.1f} | {mebibytes:.0f} |')


if __name__ == '__main__':
    main()
