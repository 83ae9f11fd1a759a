"""The recordings behind the speech detector, all from Debian packages.

README.md has their credits. No speaker and no package of music is in two
splits.
"""
import dataclasses
import os
import pathlib
import re
import subprocess
import tempfile
import zipfile
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


@dataclasses.dataclass(frozen=True)
class Source:
    split: str  # "train", "tune" or "test".
    kind: str  # "speech", "music" or "effects".
    package: str
    pattern: str  # Of the paths in the package.
    most_files: int = 400
    share: float = 1  # How often training draws on it, among its kind.


PROMPTS = (r'sounds/[^/]+/(?!.*(beep|tone|monkeys))[^/]+\.(g722|gsm|wav)$')
SOURCES = [
    Source('train', 'speech', 'fillets-ng-data-cs', r'\.ogg$', 1000, 3),
    Source('train', 'speech', 'fillets-ng-data-nl', r'\.ogg$', 500, 1.5),
    Source('train', 'speech', 'festvox-ru', r'\.wav$', 150, 1.5),
    Source('train', 'speech', 'asterisk-core-sounds-en-g722', PROMPTS),
    Source('train', 'speech', 'asterisk-core-sounds-fr-g722', PROMPTS),
    Source('train', 'speech', 'ktuberling-data', r'\.(ogg|wav|opus)$', 800),
    Source('train', 'speech', 'tuxpaint-stamps-default', r'_desc.*ogg$', 1000,
           1.5),
    Source('train', 'speech', 'hedgewars-data', r'voices/(?!Singer).*ogg$', 400,
           0.4),
    Source('train', 'music', 'wesnoth-1.16-music', r'\.ogg$', share=1.5),
    Source('train', 'music', 'nexuiz-music', r'\.ogg$'),
    Source('train', 'music', 'hedgewars-data', r'Music/.*ogg$', share=2),
    Source('train', 'music', 'fillets-ng-data', r'music/(?!rybky04|kufrik).*ogg$'),
    Source('train', 'music', 'colobot-common-sounds', r'music/.*ogg$'),
    Source('train', 'effects', 'sonic-pi-samples', r'\.flac$', share=2),
    Source('train', 'effects', 'ufoai-sound',
           r'/(ambience|weapons|footsteps|doors|geoscape)/.*ogg$'),
    Source('train', 'effects', 'hedgewars-data',
           r'Sounds/(?!hell_|Hellish|Yoo|hogchant|countdown|custom)\w+\.ogg$',
           share=0.5),
    Source('train', 'effects', 'tuxpaint-stamps-default',
           r'stamps/(?!symbols|seasonal|.*_desc).*ogg$', share=0.7),
    Source('tune', 'speech', 'asterisk-core-sounds-ru-g722', PROMPTS, 150),
    Source('tune', 'speech', 'asterisk-prompt-es-co', PROMPTS, 150),
    Source('tune', 'speech', 'asterisk-prompt-fr-armelle', PROMPTS, 150),
    Source('tune', 'music', 'hyperrogue-music',  # FFmpeg refuses these three.
           r'/music/(?!.*savino-(ocean|ivory|caribbean)).*ogg$'),
    Source('tune', 'music', 'xmoto-data', r'Musics/.*ogg$'),
    Source('tune', 'effects', 'hyperrogue-music',
           r'/sounds/(?!.*(prince|seen-|message)).*ogg$'),
    Source('tune', 'music', 'asterisk-moh-opsound-g722', r'\.g722$'),
    Source('tune', 'music', 'singularity-music', r'\.ogg$'),
    Source('tune', 'music', 'drascula-music', r'drascula/audio/.*ogg$'),
    Source('tune', 'effects', 'colobot-common-sounds', r'/sounds/.*wav$'),
    Source('test', 'speech', 'pocketsphinx-testdata', r'librivox/.*wav$'),
    Source('test', 'speech', 'pocketsphinx-testdata', r'cards/.*wav$'),
    Source('test', 'speech', 'codec2-examples',
           r'wav/(big_dog|forig|morig|hts1a|hts2a|vk5qi|wia_16kHz)\.wav$'),
    Source('test', 'speech', 'asterisk-core-sounds-it-g722', PROMPTS, 150),
    Source('test', 'speech', 'asterisk-prompt-it-menardi-wav', PROMPTS, 150),
    Source('test', 'music', 'warzone2100-music', r'\.opus$|\.ogg$', 15),
    Source('test', 'music', 'supertux-data', r'/music/.*ogg$', 25),
    Source('test', 'music', 'extremetuxracer-data', r'/music/.*ogg$'),
    Source('test', 'music', 'asc-music', r'\.mp3$'),
    Source('test', 'effects', 'supertux-data',  # Two of them are words.
           r'/sounds/(?!excellent|welldone).*(wav|ogg)$'),
    Source('test', 'effects', 'extremetuxracer-data', r'/sounds/.*wav$'),
]
LONGEST_SECONDS = 150
FILES_PER_PROCESS = 100


def unpacked(package: str, folder: pathlib.Path) -> pathlib.Path:
    """The package's files under `folder`, downloaded if they are not there."""
    root = folder / package
    if not root.exists():
        with tempfile.TemporaryDirectory() as scratch:
            subprocess.run(['apt-get', 'download', package], cwd=scratch,
                           check=True)
            subprocess.run(['dpkg', '-x', *pathlib.Path(scratch).glob('*.deb'),
                            root], check=True)
    for archive in list(root.rglob('*.pk3')):
        zipfile.ZipFile(archive).extractall(archive.with_suffix(''))
        archive.unlink()
    return root


def decode(paths: list[pathlib.Path], rate: int) -> list[Array]:
    """Mono samples. One FFmpeg takes many files, as it is slow to start."""
    clips = []
    for first in range(0, len(paths), FILES_PER_PROCESS):
        batch = paths[first:first + FILES_PER_PROCESS]
        with tempfile.TemporaryDirectory() as scratch:
            command = ['ffmpeg', '-nostdin', '-v', 'fatal']
            for path in batch:
                command += ['-f', 'gsm'] if path.suffix == '.gsm' else []
                command += ['-t', str(LONGEST_SECONDS), '-i', str(path)]
            for i in range(len(batch)):
                command += ['-map', f'{i}:a:0', '-ac', '1', '-ar', str(rate),
                            '-f', 'f32le', f'{scratch}/{i}']
            subprocess.run(command, check=True)
            clips += [np.fromfile(f'{scratch}/{i}', np.float32)
                      for i in range(len(batch))]
    return clips


def trimmed(clip: Array) -> Array:
    """Without the near silence at either end."""
    loud = np.flatnonzero(np.abs(clip) > 0.02 * np.abs(clip).max(initial=0))
    return clip[loud[0]:loud[-1]] if len(loud) else clip[:0]


def load(source: Source, folder: pathlib.Path, rate: int) -> list[Array]:
    """The source's recordings. They are decoded once and kept in `folder`."""
    name = f'{source.package}-{source.split}-{source.kind}-{rate}-'
    cache = folder / (name + re.sub(r'\W', '', source.pattern) + '.npz')
    if not cache.exists():
        root = unpacked(source.package, folder)
        paths = sorted(
            path for path in root.rglob('*') if os.path.isfile(path)
            and re.search(source.pattern, str(path.relative_to(root))))
        count = min(len(paths), source.most_files)
        chosen = [paths[i * len(paths) // count] for i in range(count)]
        clips = [trimmed(clip) for clip in decode(chosen, rate)]
        np.savez(cache, *(clip for clip in clips if len(clip) > rate // 10))
    return list(np.load(cache).values())


def espeak(rate: int) -> list[Array]:
    """Synthetic voices, as announcements and audio description use."""
    sentences = [
        'The evening news follows after a short break.',
        'Heavy rain is moving in from the west, and should clear by Thursday.',
        'Would you mind closing the window before you go?',
        'Seventeen ships left the harbour, but only five came back.',
        'She measured each bridge twice, just to be sure.',
        'Nobody thought that the old machine would ever work again.']
    voices = ['en-us', 'en-gb', 'de', 'es', 'fr', 'en-us+f3', 'en-gb+f2',
              'en-us+m3', 'it+f4', 'pl+m7']
    with tempfile.TemporaryDirectory() as scratch:
        paths = [pathlib.Path(scratch, f'{i}.wav') for i in range(60)]
        for i, path in enumerate(paths):
            subprocess.run(['espeak-ng', '-v', voices[i // 6], '-w', path, '-s',
                            str(135 + i * 7 % 60), sentences[i % 6]], check=True)
        return [trimmed(clip) for clip in decode(paths, rate)]
