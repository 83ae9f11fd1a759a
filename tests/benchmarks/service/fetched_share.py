#!/usr/bin/python3
"""How much of a film is fetched to measure its audio over HTTP.

    LOUDMILL=bazel-bin/cli/loudmill tests/benchmarks/service/fetched_share.py
"""
import contextlib
import os
import pathlib
import sys
import tempfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / 'e2e'))
from storage_support import WebServer
from support import ffmpeg, report

# A second of noise is encoded once, and repeated for a minute.
FILMS = {
    'h264-aac.mp4': (['libx264', '-preset', 'ultrafast', '-b:v', '15M'], 'aac'),
    'prores-pcm.mov': (['prores', '-profile:v', '0'], 'pcm_s24le'),
}


def main():
    print('| Film | Size | Audio | Fetched | Requests |\n|---|---|---|---|---|')
    for name, (video, audio) in FILMS.items():
        ffmpeg('-f', 'lavfi', '-i', 'testsrc2=s=1280x720:d=1,noise=alls=40:allf=t', '-c:v',
               *video, 'second.mov')
        ffmpeg('-stream_loop', 59, '-i', 'second.mov', '-f', 'lavfi', '-i',
               'sine=d=60:r=48000', '-ac', 2, '-c:v', 'copy', '-c:a', audio, name)
        size = os.path.getsize(name)
        audio_bytes = len(ffmpeg('-i', name, '-map', '0:a', '-c', 'copy', '-f', 'data', '-').stdout)
        with WebServer() as web:
            remote, = report('measure', f'{web.url}/{name}')
        assert remote['loudness'] == report('measure', name)[0]['loudness']
        print(f'| {name} | {size / 1e6:.0f} MB | {audio_bytes / size:.1%} |',
              f'{web.sent / size:.1%} | {len(web.requests)} |')


if __name__ == '__main__':
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
