"""Endless labelled training clips, mixed from band powers."""
import pathlib

import numpy as np

import corpus
import features
import synthetic
from corpus import Array
from features import BANDS, RATE

FRAMES_PER_SECOND = RATE // features.HOP
LONGEST_PAUSE_FRAMES = 40  # A longer pause is not speech.


def resampled(samples: Array, speed: float) -> Array:
    result: Array = np.interp(np.arange(0, len(samples) - 1, speed),
                              np.arange(len(samples)), samples)
    return result


def reverberant(samples: Array, random: np.random.Generator) -> Array:
    time = np.arange(RATE) / RATE
    room = random.normal(size=RATE) * 1e-3 ** (time / random.uniform(0.15, 0.9))
    room[0] = np.linalg.norm(room) * 10 ** random.uniform(-0.1, 0.7)
    size = 1 << (len(samples) + RATE).bit_length()
    wet = np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(room, size))
    return wet[:len(samples)]


def normalised(samples: Array) -> Array:
    result: Array = samples / (np.sqrt(np.mean(np.square(samples))) + 1e-9)
    return result


def spoken_frames(powers: Array) -> Array:
    """Where clean speech sounds, short pauses included."""
    level = powers.sum(1)
    index = np.arange(len(level))
    sounding = level > 2e-3 * level.mean()
    last = np.maximum.accumulate(np.where(sounding, index, -1000))
    following = np.minimum.accumulate(
        np.where(sounding, index, len(level) + 1000)[::-1])[::-1]
    result: Array = following - last <= LONGEST_PAUSE_FRAMES
    return result


def passage(clips: list[Array], kind: str, random: np.random.Generator) -> Array:
    """Band powers of about 12 s of one source, and a last column of labels."""
    parts: list[Array] = []
    index = int(random.integers(len(clips)))
    pause = RATE * random.choice([0.05, 0.3, 0.6, 0.6, 2])
    repeats = kind == 'effects' and random.random() < 0.3
    while sum(map(len, parts)) < 12 * RATE:
        clip = clips[index % len(clips)]
        start = random.integers(max(1, len(clip) - 12 * RATE))
        parts += [normalised(clip[start:start + 12 * RATE])
                  * 10 ** random.normal(0, 0.1),
                  np.zeros(int(pause * random.random()))]
        index += 0 if repeats else int(random.integers(1, 9))
    spread = 0.22 if kind == 'speech' else 0.5
    samples = resampled(np.concatenate(parts)[:14 * RATE],
                        2 ** random.uniform(-1.3 * spread, spread))
    if random.random() < 0.2:
        samples = np.tanh(normalised(samples) * random.uniform(0.2, 1))
    powers = features.band_powers(normalised(samples))
    labels = spoken_frames(powers) & (kind == 'speech')
    if kind != 'music' and random.random() < 0.3:
        powers = features.band_powers(normalised(reverberant(samples, random)))
    return np.column_stack([powers, labels])


class Scenes:
    """Speech, alone or over a bed, between music, effects and silence."""

    def __init__(self, split: str, folder: pathlib.Path, passages: int,
                 random: np.random.Generator) -> None:
        self._random = random
        sources = [(source.kind, source.share, corpus.load(source, folder, RATE))
                   for source in corpus.SOURCES if source.split == split]
        if split == 'train':
            sources += [('speech', 0.4, corpus.espeak(RATE)),
                        ('effects', 2, synthetic.sounds(random, 500))]
        self._pools: dict[str, list[Array]] = {}
        for kind, count in (('speech', passages), ('music', passages),
                            ('effects', passages // 2)):
            total = sum(share for of, share, _ in sources if of == kind)
            self._pools[kind] = [
                passage(clips, kind, random) for of, share, clips in sources
                if of == kind for _ in range(int(count * share / total))]
        hiss = features.band_powers(random.normal(size=60 * RATE))
        self._pools['hiss'] = [np.pad(hiss, ((0, 0), (0, 1)))]
        self._cosines = (np.cos(random.uniform(0, np.pi, (5000, BANDS)))
                         / np.sqrt(features.BAND_WIDTHS)).astype(np.float32)

    def _colour(self) -> Array:
        """A random equaliser, which may cut as a telephone does."""
        random = self._random
        bands = np.arange(BANDS)
        db = np.interp(bands, [0, 4, 12, 28, 44, 55], random.normal(0, 4, 6))
        if random.random() < 0.25:
            db -= np.maximum(0, random.uniform(2, 10) - bands) * 5
        if random.random() < 0.15:
            db -= np.maximum(0, bands - random.uniform(44, 55)) * 4
        gains: Array = (10 ** (db / 10)).astype(np.float32)
        return gains

    def _draw(self, kind: str, frames: int) -> tuple[Array, Array]:
        """Powers whose mean sum is 1, and labels."""
        pool = self._pools[kind]
        part = pool[self._random.integers(len(pool))]
        start = self._random.integers(max(1, len(part) - frames))
        part = part.take(range(start, start + frames), 0, mode='wrap')
        powers = part[:, :-1] * self._colour()
        return powers / (powers.sum() / frames + 1e-9), part[:, -1]

    def _mix(self, first: Array, second: Array, db: float) -> Array:
        """Adds `second`, interfering at random phases as waves would."""
        second = second * 10 ** (db / 10)
        start = self._random.integers(len(self._cosines) - len(first))
        cosines = self._cosines[start:start + len(first)]
        total: Array = first + second + 2 * np.sqrt(first * second) * cosines
        return np.abs(total)

    def _section(self, frames: int) -> tuple[Array, Array]:
        random = self._random
        kind = random.choice(['speech', 'music', 'effects', 'hiss'],
                             p=[0.42, 0.33, 0.19, 0.06])
        powers, labels = self._draw(kind, frames)
        if kind == 'hiss':
            return powers * random.choice([0, 1e-5, 1e-3]), labels
        if random.random() < (0.6 if kind == 'speech' else 0.3):
            bed, _ = self._draw(random.choice(['music', 'music', 'effects']),
                                frames)
            powers = self._mix(powers, bed, -random.uniform(3, 24))
        if random.random() < 0.4:
            hiss, _ = self._draw('hiss', frames)
            powers = self._mix(powers, hiss, -random.uniform(12, 50))
        db = random.uniform(-3, 3) if kind == 'speech' else random.uniform(-12, 16)
        return powers * 10 ** (db / 10), labels

    def clip(self, frames: int) -> tuple[Array, Array]:
        """Band powers and a label for each frame."""
        sections: list[tuple[Array, Array]] = []
        while sum(len(labels) for _, labels in sections) < frames:
            sections.append(self._section(
                int(self._random.uniform(1, 9) * FRAMES_PER_SECOND)))
        powers, labels = (np.concatenate(parts)[:frames]
                          for parts in zip(*sections))
        return powers * 10 ** self._random.uniform(-5, -1), labels
