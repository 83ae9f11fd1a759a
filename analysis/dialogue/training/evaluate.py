#!/usr/bin/python3
"""Measures the detector's accuracy: evaluate.py LOUDMILL FOLDER [tune]

Builds programmes whose speech positions are known from recordings that training
never saw, and has the product measure them.
"""
import dataclasses
import functools
import json
import pathlib
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.signal
import soundfile

import corpus
import studio
import voices
from corpus import Array
from features import RATE
from passages import Effect

PROGRAMMES = 40  # Of each kind.
FALL_BACK_PERCENT = 15
Span = tuple[float, float]
Recordings = dict[str, list[list[Array]]]  # By kind, and then by source.


@dataclasses.dataclass(frozen=True)
class Kind:
    name: str
    bed: str  # The kind of recording under and between the speech.
    under_lu: Span
    passage_seconds: Span = (4, 10)
    effect: Effect | None = None
    restyle: Callable[[voices.Voice, np.random.Generator], Array] | None = None
    spread_lu: float = 2  # How far a passage's level may be from the usual one.


KINDS = [
    Kind('Narration, music 8 to 20 LU under it', 'music', (8, 20)),
    Kind('Compressed voice, music 0 to 6 LU under it', 'music', (0, 6),
         effect=studio.compressed),
    Kind('Short lines in a room, effects 6 to 18 LU under them', 'effects', (6, 18),
         (1, 3), studio.reverberant),
    Kind('Overdriven voice, effects 2 to 8 LU under it', 'effects', (2, 8),
         effect=studio.overdriven),
    Kind('Whispers made from speech, music 8 to 20 LU under them', 'music', (8, 20),
         effect=voices.whispered),
    Kind("Children's voices made from adults', music 6 to 15 LU under them", 'music',
         (6, 15), restyle=voices.childlike, spread_lu=4),
    Kind('Short hushed lines, music 2 to 12 LU under them', 'music', (2, 12), (1, 3),
         studio.reverberant, voices.hushed, 4),
]


def at_level(samples: Array, db: float) -> Array:
    """Scaled to a K-weighted power, which is near enough to its loudness."""
    hz, powers = scipy.signal.welch(samples, RATE, nperseg=1024, noverlap=0)
    weights = ((hz ** 2 / (hz ** 2 + 38 ** 2)) ** 2
               * (1 + 2.5 * (hz / 1500) ** 4) / (1 + (hz / 1500) ** 4))
    result: Array = samples * np.sqrt(10 ** (db / 10) / (powers @ weights * hz[1] + 1e-12))
    return result


def stretch(sources: list[list[Array]], seconds: float, pause_seconds: float,
            random: np.random.Generator) -> Array:
    """Random recordings of one source in a row, or part of a long one."""
    clips = sources[random.integers(len(sources))]
    length = int(seconds * RATE)
    parts: list[Array] = []
    while sum(map(len, parts)) < length:
        clip = clips[random.integers(len(clips))]
        start = random.integers(max(1, len(clip) - length))
        parts += [np.zeros(int(random.uniform(0.2, 1) * pause_seconds * RATE)),
                  studio.normalised(clip[start:start + length])]
    return np.concatenate(parts[1:])


def programme(kind: Kind, recordings: Recordings,
              random: np.random.Generator) -> tuple[Array, list[Span]]:
    """Passages of speech over a bed that rises between them, and their places."""
    parts: list[Array] = []
    spans = []
    while True:
        parts.append(np.zeros(int(random.uniform(2, 6) * RATE)))
        start = sum(map(len, parts)) / RATE
        if start > 25:
            break
        voice = stretch(recordings['speech'], random.uniform(*kind.passage_seconds),
                        0.4, random)
        if kind.restyle:
            voice = kind.restyle(voices.analysed(voice), random)
        # A recording's own long pauses are not speech.
        sounding = np.flatnonzero(corpus.sounding_frames(voice, RATE // 50)) / 50
        pauses = np.flatnonzero(np.diff(sounding) > 0.6)
        spans += list(zip(start + sounding[[0, *(pauses + 1)]],
                          start + sounding[[*pauses, -1]] + 0.02))
        voice = kind.effect(voice, random) if kind.effect else voice
        parts.append(at_level(voice, -36 + kind.spread_lu * random.uniform(-1, 1)))
    speech = np.concatenate(parts)
    ends = np.cumsum([len(part) for part in parts[:-1]]).reshape(-1, 2) / RATE
    fade = random.uniform(0.01, 0.5)
    corners = (ends.repeat(2, 1) + [-0.1 - fade, -0.1, 0.2, 0.2 + fade]).ravel()
    under, between = 10 ** (np.array([-random.uniform(*kind.under_lu),
                                      random.uniform(3, 12)]) / 20)
    gains = np.interp(np.arange(len(speech)) / RATE, corners,
                      [between, under, under, between] * len(ends))
    bed = stretch(recordings[kind.bed], len(speech) / RATE + 1, 0, random)
    return speech + at_level(bed[:len(speech)], -36) * gains, spans


def meeting(recordings: Recordings,
            random: np.random.Generator) -> tuple[Array, list[Span]]:
    """Near and far voices that overlap, with noise, knocks and laughter.

    A whole turn counts as speech, whatever else sounds in it.
    """
    mix = at_level(scipy.signal.lfilter([1], [1, -0.95], random.normal(size=30 * RATE)),
                   -36 - random.uniform(12, 35))

    def add(samples: Array, seconds: float, db: float) -> float:
        part = mix[int(seconds * RATE):][:len(samples)]
        part += at_level(samples, -36 + db)[:len(part)]
        return seconds + len(part) / RATE

    spans: list[Span] = []
    start = random.uniform(0, 3)
    while start < 28:
        voice = stretch(recordings['speech'], random.choice([0.5, 1, 3, 6]), 0.7, random)
        end = add(studio.distant(voice, random) if random.random() < 0.5 else voice,
                  start, random.normal(0, 4))
        if spans and start - spans[-1][1] <= 0.6:
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
        else:
            spans.append((start, end))
        start = max(start, end - 1) + random.exponential(1.3)
    for _ in range(random.integers(4)):
        add(stretch(recordings['effects'], 0.4, 0, random), random.uniform(0, 29),
            random.uniform(-12, 4))
    if random.random() < 0.4:
        laugher = voices.analysed(stretch(recordings['speech'], 4, 0, random))
        add(voices.wordless(laugher, random)[:2 * RATE], random.uniform(0, 28),
            random.uniform(-5, 5))
    return mix, spans


def measure(binary: str, signals: list[Array]) -> list[Any]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = [f'{scratch}/{i}.wav' for i in range(len(signals))]
        for path, samples in zip(paths, signals):
            soundfile.write(path, samples, RATE, 'FLOAT')
        output = subprocess.run(
            [binary, 'measure', '--dialogue', '--series', '--json', *paths],
            check=True, stdout=subprocess.PIPE).stdout
    return [json.loads(line) for line in output.splitlines()]


def true_lufs(series: list[Any], spans: list[Span]) -> float:
    """The gated loudness of the 400 ms windows that lie wholly in speech."""
    lufs = np.array([
        reading.get('momentary_lufs', -99) for reading in series
        if any(start + 0.4 <= reading['time_seconds'] <= end
               for start, end in spans)])
    powers = 10 ** (lufs[lufs > -70] / 10)
    return float(10 * np.log10(powers[powers > powers.mean() / 10].mean()))


def judged_lufs(loudness: Any) -> float:
    """Falling back to the full mix counts with the error that it brings."""
    is_anchored = loudness['dialogue_percent'] >= FALL_BACK_PERCENT
    return float(loudness['dialogue_lufs' if is_anchored else 'integrated_lufs'])


def overlap_seconds(found: list[Span], spans: list[Span]) -> float:
    return sum(max(0, min(a[1], b[1]) - max(a[0], b[0]))
               for a in found for b in spans)


def report_programmes(name: str, results: list[tuple[Any, list[Span]]]) -> None:
    errors = []
    right = claimed = spoken = 0.0
    for result, spans in results:
        errors.append(abs(judged_lufs(result['loudness'])
                          - true_lufs(result['series'], spans)))
        found = [(passage['start_seconds'], passage['end_seconds'])
                 for passage in result.get('speech', [])]
        right += overlap_seconds(found, spans)
        claimed += overlap_seconds(found, found)
        spoken += overlap_seconds(spans, spans)
    print(f'{name}: {np.mean(np.array(errors) <= 1):.1%} of {len(errors)} within',
          f'1 LU; median {np.median(errors):.2f}, worst {max(errors):.2f} LU;',
          f'precision {right / max(claimed, 1e-9):.1%}, recall {right / spoken:.1%}')


def recordings_of(split: str, folder: pathlib.Path) -> Recordings:
    recordings: Recordings = {}
    for source in corpus.SOURCES:
        if source.split == split:
            recordings.setdefault(source.kind, []).append(
                corpus.load(source, folder, RATE))
    return recordings


def main(binary: str, folder: str, split: str = 'test') -> None:
    random = np.random.default_rng(2)
    recordings = recordings_of(split, pathlib.Path(folder))
    everything = []
    makers = {kind.name: functools.partial(programme, kind) for kind in KINDS}
    for name, make in (makers | {'Meetings': functools.partial(meeting)}).items():
        made = [make(recordings, random) for _ in range(PROGRAMMES)]
        results = list(zip(measure(binary, [samples for samples, _ in made]),
                           [spans for _, spans in made]))
        report_programmes(name, results)
        everything += results
    report_programmes('All', everything)

    alone = [at_level(stretch(recordings['speech'], 20, 2, random), -30)
             for _ in range(PROGRAMMES)]
    worst = max(abs(judged_lufs(result['loudness']) - result['loudness']['integrated_lufs'])
                for result in measure(binary, alone))
    print(f'Speech alone: at most {worst:.2f} LU from its integrated loudness')
    shares = np.array([result['loudness']['dialogue_percent']
                       for result in measure(binary, sum(recordings['music'], []))])
    print(f'Music alone: {np.sum(shares < FALL_BACK_PERCENT)} of {len(shares)}',
          f'tracks under {FALL_BACK_PERCENT}% speech; mean {shares.mean():.2f}%,',
          f'highest {shares.max():.1f}%')


if __name__ == '__main__':
    main(*sys.argv[1:])
