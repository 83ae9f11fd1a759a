"""Turns recordings into pools of labelled passages, as band powers."""
import functools
import pathlib
from collections.abc import Callable

import numpy as np

import corpus
import features
import studio
import synthetic
import voices
from corpus import Array
from features import FRAMES_PER_SECOND, RATE

SECONDS = 12
LONGEST_PAUSE_FRAMES = 0.6 * FRAMES_PER_SECOND  # A longer pause is not speech.
Effect = Callable[[Array, np.random.Generator], Array]


def bridged(sounding: Array) -> Array:
    """With the short pauses between sounding frames."""
    index = np.arange(len(sounding))
    last = np.maximum.accumulate(np.where(sounding, index, -1000))
    following = np.minimum.accumulate(
        np.where(sounding, index, len(index) + 1000)[::-1])[::-1]
    result: Array = following - last <= LONGEST_PAUSE_FRAMES + 1
    return result


def _joined(clips: list[Array], pause_seconds: float, repeats: bool,
            random: np.random.Generator) -> Array:
    """Neighbouring recordings in a row, or part of a long one."""
    parts: list[Array] = []
    index = int(random.integers(len(clips)))
    while sum(map(len, parts)) < SECONDS * RATE:
        clip = clips[index % len(clips)]
        start = random.integers(max(1, len(clip) - SECONDS * RATE))
        parts += [studio.normalised(clip[start:start + SECONDS * RATE])
                  * 10 ** random.normal(0, 0.1),
                  np.zeros(int(RATE * pause_seconds * random.random()), np.float32)]
        index += 0 if repeats else int(random.integers(1, 9))
    return np.concatenate(parts)[:(SECONDS + 2) * RATE]


def _treated(samples: Array, chances: list[tuple[Effect, float]],
             random: np.random.Generator) -> Array:
    for effect, chance in chances:
        if random.random() < chance:
            samples = effect(samples, random)
    return features.band_powers(studio.normalised(samples))


def _talk(clips: list[Array], random: np.random.Generator) -> Array:
    samples = _joined(clips, random.choice([0.1, 0.3, 0.5, 0.6, 2]), False, random)
    return studio.resampled(samples, 2 ** random.uniform(-0.25, 0.33))


def _speech(clips: list[Array], random: np.random.Generator) -> Array:
    """With a last column that says in which frames the voice sounds."""
    samples = _talk(clips, random)
    style = random.random()
    for bound, restyle in ((0.08, voices.childlike), (0.26, voices.restyled),
                           (0.4, voices.hushed), (0.47, voices.halting)):
        if style < bound:
            samples = restyle(voices.analysed(samples[:10 * RATE]), random)
            break
    sounding = corpus.sounding_frames(samples, features.HOP)
    if style > 0.95:
        samples = voices.whispered(samples, random)
    powers = _treated(samples, [
        (studio.compressed, 0.3), (studio.overdriven, 0.12), (studio.doubled, 0.06),
        (studio.ring_modulated, 0.015),
        (studio.distant if random.random() < 0.35 else studio.reverberant, 0.45)], random)
    return np.column_stack([powers[:len(sounding)], sounding[:len(powers)]])


def _produced(samples: Array, random: np.random.Generator) -> Array:
    """As the vocal track of a song."""
    return _treated(samples[:SECONDS * RATE], [
        (studio.compressed, 0.4), (studio.overdriven, 0.1), (studio.doubled, 0.25),
        (studio.reverberant, 0.5)], random)


def _singing(clips: list[Array], random: np.random.Generator) -> Array:
    voice = voices.analysed(_talk(clips, random)[:8 * RATE])
    return _produced(voices.sung(voice, random), random)


def _singer(clips: list[Array], random: np.random.Generator) -> voices.Voice:
    """Slowed down, so that the pitch is within what can be tracked."""
    return voices.analysed(studio.resampled(_joined(clips, 0.3, False, random),
                                            random.uniform(0.72, 1)))


def _solo(clips: list[Array], random: np.random.Generator) -> Array:
    if random.random() < 0.5:
        return _produced(voices.hurried(_singer(clips, random), random), random)
    return _produced(studio.resampled(_joined(clips, 0.3, False, random),
                                      2 ** random.uniform(-0.5, 0.5)), random)


def _cover(singers: list[voices.Voice], clips: list[Array],
           random: np.random.Generator) -> Array:
    voice = voices.analysed(_talk(clips, random)[:8 * RATE])
    singer = singers[random.integers(len(singers))]
    return _produced(voices.covered(voice, singer, random), random)


def _wordless(clips: list[Array], random: np.random.Generator) -> Array:
    voice = voices.analysed(_talk(clips, random)[:4 * RATE])
    return _treated(voices.wordless(voice, random), [
        (studio.overdriven, 0.3), (studio.reverberant, 0.4)], random)


def _music(clips: list[Array], random: np.random.Generator) -> Array:
    samples = studio.resampled(_joined(clips, 0, False, random),
                               2 ** random.uniform(-0.5, 0.5))
    return _treated(samples, [(studio.overdriven, 0.12)], random)


def _effects(clips: list[Array], random: np.random.Generator) -> Array:
    samples = _joined(clips, random.choice([0.05, 0.3, 0.6, 2]),
                      random.random() < 0.3, random)
    return _treated(studio.resampled(samples, 2 ** random.uniform(-0.6, 0.4)), [
        (studio.overdriven, 0.15), (studio.reverberant, 0.3)], random)


# For each pool: the kind of recording, its maker, and its share of passages.
POOLS = {'speech': ('speech', _speech, 1), 'singing': ('speech', _singing, 0.4),
         'wordless': ('speech', _wordless, 0.1), 'music': ('music', _music, 0.8),
         'songs': ('song', _music, 0.12), 'solos': ('solo', _solo, 0.06),
         'cries': ('cries', _effects, 0.2), 'crowds': ('crowd', _music, 0.01),
         'effects': ('effects', _effects, 0.45)}


def pools(split: str, folder: pathlib.Path, passages: int,
          random: np.random.Generator) -> dict[str, list[Array]]:
    sources = [(source.kind, source.share, corpus.load(source, folder, RATE))
               for source in corpus.SOURCES if source.split == split]
    if split == 'train':
        sources += [('speech', 0.3, corpus.espeak(RATE)),
                    ('effects', 2, synthetic.sounds(random, 400))]
    singers = [_singer(clips, random) for kind, share, clips in sources
               if kind == 'solo' for _ in range(int(10 * share))]
    covers = ('speech', functools.partial(_cover, singers), 0.2)
    made = {}
    for name, (kind, make, part) in (POOLS | {'covers': covers}).items():
        total = sum(share for of, share, _ in sources if of == kind)
        made[name] = [make(clips, random) for of, share, clips in sources
                      if of == kind and (singers or name != 'covers')
                      for _ in range(1 + int(passages * part * share / total))]
    made['hiss'] = [features.band_powers(random.normal(size=60 * RATE))]
    return made
