#!/usr/bin/python3
"""Measures the detector's accuracy: evaluate.py LOUDMILL FOLDER [tune]

Builds programmes whose speech positions are known from recordings that training
never saw, and has the product measure them.
"""
import json
import pathlib
import subprocess
import sys
import tempfile
import wave
from typing import Any

import numpy as np

import corpus
from corpus import Array

RATE = 22050
PROGRAMMES = 200
FALL_BACK_PERCENT = 15
Span = tuple[float, float]


def at_level(samples: Array, db: float) -> Array:
    """Scaled to a K-weighted power, which is near enough to its loudness."""
    size = 4096
    frames = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
    hz = np.fft.rfftfreq(size, 1 / RATE)
    weights = ((hz ** 2 / (hz ** 2 + 38 ** 2)) ** 2
               * (1 + 2.5 * (hz / 1500) ** 4) / (1 + (hz / 1500) ** 4))
    power = 2 * np.sum(np.abs(np.fft.rfft(frames)) ** 2 * weights) / size
    result: Array = samples * np.sqrt(10 ** (db / 10) * len(samples)
                                      / (power + 1e-9))
    return result


def stretch(clips: list[Array], seconds: float, pause_seconds: float,
            random: np.random.Generator) -> Array:
    """Random recordings in a row, or part of a long one."""
    length = int(seconds * RATE)
    parts: list[Array] = []
    while sum(map(len, parts)) < length:
        clip = clips[random.integers(len(clips))]
        start = random.integers(max(1, len(clip) - length))
        parts += [np.zeros(int(random.uniform(0.2, 1) * pause_seconds * RATE)),
                  clip[start:start + length]]
    return np.concatenate(parts[1:])


def programme(speaker: list[Array], music: list[list[Array]],
              effects: list[Array],
              random: np.random.Generator) -> tuple[Array, list[Span]]:
    """Three passages of speech between louder sound, and where they are."""
    def some_music(seconds: float) -> Array:
        return stretch(music[random.integers(len(music))], seconds, 0, random)

    def interlude() -> Array:
        seconds = random.uniform(4, 14)
        sound = (some_music(seconds) if random.random() < 0.7
                 else stretch(effects, seconds, 0.3, random))
        return at_level(sound, -36 + random.uniform(3, 12))

    parts = [interlude()]
    spans = []
    for _ in range(3):
        level = -36 + random.uniform(-2, 2)
        speech = at_level(stretch(speaker, random.uniform(4, 12), 0.6, random),
                          level)
        if random.random() < 0.6:
            bed = some_music(len(speech) / RATE + 0.1)[:len(speech)]
            speech += at_level(bed, level - random.uniform(8, 20))
        start = sum(map(len, parts)) / RATE
        spans.append((start, start + len(speech) / RATE))
        parts += [speech, interlude()]
    return np.concatenate(parts), spans


def measure(binary: str, signals: list[Array]) -> list[Any]:
    with tempfile.TemporaryDirectory() as scratch:
        paths = [f'{scratch}/{i}.wav' for i in range(len(signals))]
        for path, samples in zip(paths, signals):
            with wave.open(path, 'wb') as file:
                file.setparams((1, 2, RATE, 0, 'NONE', ''))
                file.writeframes(
                    (samples.clip(-1, 1) * 32767).astype('<i2').tobytes())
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


def overlap_seconds(found: list[Span], spans: list[Span]) -> float:
    return sum(max(0, min(a[1], b[1]) - max(a[0], b[0]))
               for a in found for b in spans)


def report_programmes(name: str, results: list[tuple[Any, list[Span]]]) -> None:
    errors, mix_errors = [], []
    right = claimed = spoken = 0.0
    for result, spans in results:
        truth = true_lufs(result['series'], spans)
        loudness = result['loudness']
        mix_errors.append(abs(loudness['integrated_lufs'] - truth))
        # Falling back to the full mix counts with the error that it brings.
        errors.append(abs(loudness['dialogue_lufs'] - truth)
                      if loudness['dialogue_percent'] >= FALL_BACK_PERCENT
                      else mix_errors[-1])
        found = [(passage['start_seconds'], passage['end_seconds'])
                 for passage in result.get('speech', [])]
        right += overlap_seconds(found, spans)
        claimed += overlap_seconds(found, found)
        spoken += overlap_seconds(spans, spans)
    print(f'{name}: {np.mean(np.array(errors) <= 1):.1%} of {len(errors)} within',
          f'1 LU; median {np.median(errors):.2f}, worst {max(errors):.2f} LU',
          f'(full mix: median {np.median(mix_errors):.2f});',
          f'precision {right / claimed:.1%}, recall {right / spoken:.1%}')


def main(binary: str, folder: str, split: str = 'test') -> None:
    def recordings(kind: str) -> dict[corpus.Source, list[Array]]:
        return {source: corpus.load(source, pathlib.Path(folder), RATE)
                for source in corpus.SOURCES
                if (source.split, source.kind) == (split, kind)}

    random = np.random.default_rng(2)
    speakers = recordings('speech')
    music = list(recordings('music').values())
    effects: list[Array] = sum(recordings('effects').values(), [])
    everything = []
    for source, speaker in speakers.items():
        made = [programme(speaker, music, effects, random)
                for _ in range(PROGRAMMES // len(speakers))]
        results = list(zip(measure(binary, [samples for samples, _ in made]),
                           [spans for _, spans in made]))
        report_programmes(source.package, results)
        everything += results
    report_programmes('all', everything)

    shares = np.array([result['loudness']['dialogue_percent']
                       for result in measure(binary, sum(music, []))])
    print(f'music alone: {np.sum(shares < FALL_BACK_PERCENT)} of {len(shares)}',
          f'tracks under {FALL_BACK_PERCENT}% speech; mean {shares.mean():.2f}%,',
          f'highest {shares.max():.1f}%')


if __name__ == '__main__':
    main(*sys.argv[1:])
