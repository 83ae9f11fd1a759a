"""Makes from plain speech the uses of a voice that free recordings lack.

The pitch and timing are changed by adding up the voice's own periods (PSOLA),
alike for what stays speech and for what does not. So the network cannot tell
them apart by the traces of that.
"""
import dataclasses
import math

import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.signal

import features
import studio
from corpus import Array
from features import FRAMES_PER_SECOND, HOP, RATE, WINDOW

LOWEST_HZ, HIGHEST_HZ = 65, 420
SCALES = ([0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10], [0, 3, 5, 7, 10])


def smoothed(values: Array, frames: float) -> Array:
    result: Array = scipy.ndimage.gaussian_filter1d(
        np.asarray(values, float), frames, mode='nearest')
    return result


def wander(count: int, frames: float, random: np.random.Generator) -> Array:
    """Noise of unit spread that changes over about `frames`."""
    return smoothed(random.normal(size=count), frames) * math.sqrt(3.5 * frames)


@dataclasses.dataclass
class Voice:
    """A recording, and for each of its frames the pitch and the level."""
    samples: Array
    semitones: Array  # Above 1 Hz.
    voiced: Array
    level: Array  # Amplitude, of which 1 is a loud vowel.
    marks: Array  # The sample at which each period peaks.

    def at(self, values: Array, frames: Array) -> Array:
        result: Array = np.interp(frames, np.arange(len(values)), values)
        return result


def _pitch_track(samples: Array) -> tuple[Array, Array, Array]:
    taper = np.sqrt(features.TAPER)
    powers = np.abs(scipy.fft.rfft(features.frames_of(samples) * taper,
                                   2 * WINDOW)) ** 2
    level = np.sqrt(powers[:, 6:].sum(1))
    level /= np.percentile(level, 92) + 1e-12
    powers[:, :4] = powers[:, 130:] = 0
    lags = np.arange(RATE // HIGHEST_HZ, RATE // LOWEST_HZ)
    likeness = scipy.fft.irfft(powers ** 0.8)
    own = scipy.fft.irfft(np.abs(scipy.fft.rfft(taper, 2 * WINDOW)) ** 2)
    likeness = likeness[:, lags] / (likeness[:, :1] + 1e-20) * own[0] / own[lags]
    octaves = np.log2(lags)
    voiced = (likeness.max(1) > 0.55) & (level > 0.06)
    if voiced.sum() < 10:
        return np.full(len(level), 84.0), np.zeros_like(voiced), level
    # Twice the period fits as well, so shorter and then usual ones are favoured.
    usual = np.median(octaves[(likeness - 0.1 * octaves).argmax(1)][voiced])
    best = (likeness - 0.05 * octaves - 0.25 * (octaves - usual) ** 2).argmax(1)
    semitones = scipy.ndimage.median_filter(
        12 * np.log2(RATE / lags[best[voiced]]), 3)
    index = np.arange(len(level))
    return np.interp(index, index[voiced], semitones), voiced, level


def analysed(samples: Array) -> Voice:
    semitones, voiced, level = _pitch_track(samples)
    frames = np.arange(len(samples)) / HOP - 0.5
    phase = np.cumsum(np.interp(frames, np.arange(len(level)),
                                2 ** (semitones / 12) / RATE))
    # The fundamental's own phase corrects what the track has missed.
    blocks = len(samples) // 64
    turn = (2 * np.pi * (phase % 1)).astype(np.float32)
    real, imaginary = (
        smoothed((samples * wave)[:blocks * 64].reshape(-1, 64).sum(1), 1.8)
        for wave in (np.cos(turn), -np.sin(turn)))
    phase += np.interp(np.arange(len(samples)) / 64 - 0.5, np.arange(blocks),
                       np.unwrap(np.arctan2(imaginary, real)) / (2 * np.pi))
    energy = np.bincount((phase % 1 * 12).astype(int), samples ** 2)
    cycles = np.floor(np.maximum.accumulate(phase) - (energy.argmax() + 0.5) / 12)
    return Voice(samples, semitones, voiced, level,
                 np.flatnonzero(np.diff(cycles)))


def _played(voice: Voice, frames: Array, semitones: Array, gains: Array) -> Array:
    """Each new frame has the sound of one of `frames`, at another pitch."""
    share = np.minimum(1, 1.5 * voice.at(smoothed(voice.voiced, 0.8), frames))
    semitones = share * semitones + (1 - share) * voice.at(voice.semitones, frames)
    index = np.arange(len(frames))
    cycles = np.cumsum(2 ** (semitones / 12)) / FRAMES_PER_SECOND
    times = np.interp(np.arange(cycles[0], cycles[-1]), cycles, index)
    sources = np.interp(times, index, frames)
    periods = RATE / 2 ** (voice.at(voice.semitones, sources) / 12)
    widths = np.minimum(periods, 1.6 * np.gradient(times) * HOP)[:, None]
    nearest = np.rint(np.interp((sources + 0.5) * HOP, voice.marks,
                                np.arange(len(voice.marks)))).astype(int)
    reach = int(widths.max())
    offsets = np.arange(-reach, reach + 1, dtype=np.int32)
    places = (times + 0.5) * HOP
    taper = np.maximum(0, 1 - (offsets / widths).astype(np.float32) ** 2) ** 2
    grains = voice.samples.take(voice.marks[nearest, None] + offsets, mode='clip')
    # A whole sample of rounding would blur the harmonics of a high voice.
    grains[:, 1:] -= (places % 1).astype(np.float32)[:, None] * np.diff(grains)
    grains *= taper * np.interp(times, index, gains).astype(np.float32)[:, None]
    result: Array = np.bincount(
        (places.astype(int)[:, None] + offsets + reach).ravel(),
        grains.ravel())[reach:].astype(np.float32)
    return result


def _syllables(voice: Voice) -> list[tuple[int, int]]:
    vowel = smoothed(voice.level * voice.voiced, 1.3)
    peaks, _ = scipy.signal.find_peaks(vowel, 0.2, distance=6, prominence=0.08)
    cuts = [a + int(vowel[a:b].argmin()) for a, b in zip(peaks, peaks[1:])]
    return [(max(start, peak - 9), min(end, peak + 11)) for start, peak, end
            in zip([0, *cuts], peaks, [*cuts, len(vowel)])]


def _stretched(voice: Voice, start: int, end: int, count: int) -> Array:
    """`count` frames from `start` to `end`, which linger on the vowel."""
    weights = (voice.level * voice.voiced)[start:end] ** 3 + 1e-6
    spare = count - (end - start)
    lengths = 1 + max(0, spare) * weights / weights.sum()
    edges = np.cumsum([0, *lengths]) * count / lengths.sum()
    result: Array = np.interp(np.arange(count) + 0.5, edges,
                              np.arange(start, end + 1) - 0.5)
    return result


def restyled(voice: Voice, random: np.random.Generator) -> Array:
    """Still speech: drawled or hurried, flat or excited, low or shouted."""
    lengths = 1 + random.uniform(-0.3, 0.9) * np.minimum(1, voice.level) * voice.voiced
    if random.random() < 0.3:  # It hesitates on a vowel here and there.
        lengths += (smoothed(random.random(len(lengths)) < 0.012, 1.5) * voice.voiced
                    * random.uniform(8, 25))
    edges = np.cumsum(lengths * random.uniform(0.9, 1.25))
    frames = np.interp(np.arange(edges[-1]), edges, np.arange(len(edges)))
    middle = float(np.median(voice.semitones))
    tune = (voice.at(voice.semitones, frames) - middle) * random.uniform(0.7, 1.6)
    height = min(middle + random.uniform(-3, 12), 103)
    return _played(voice, frames, height + np.clip(tune, -12, 12),
                   np.ones(len(frames)))


def hushed(voice: Voice, random: np.random.Generator) -> Array:
    """As in a film: slow and low, with breath and creak in it."""
    size = random.uniform(0.82, 1.03)
    frames = np.arange(0, len(voice.level), 1 / size / random.uniform(1, 1.5))
    middle = float(np.median(voice.semitones))
    tune = (voice.at(voice.semitones, frames) - middle) * random.uniform(0.4, 1)
    creak = random.uniform(0, 1.2) ** 2 * random.normal(size=len(frames))
    height = max(middle + random.uniform(-5, 1), 75)
    tone = studio.normalised(studio.resampled(_played(
        voice, frames, height + np.clip(tune, -7, 7) + creak, np.ones(len(frames))), size))
    breath = studio.normalised(whispered(tone, random))
    result: Array = tone + breath * np.float32(10 ** random.uniform(-1.2, 0.1))
    return result


def halting(voice: Voice, random: np.random.Generator) -> Array:
    """Read out word by word in a flat tone, as a learner does."""
    frames: list[Array] = []
    gains: list[Array] = []
    pace = random.uniform(1.1, 1.8)
    for start, end in _syllables(voice):
        count = int((end - start) * pace * random.uniform(0.8, 1.3))
        pause = random.integers(2, 16) * (random.random() < 0.35)
        frames.append(np.pad(_stretched(voice, start, end, count), (0, pause), 'edge'))
        gains.append(np.arange(count + pause) < count)
    if len(frames) < 4:
        return voice.samples
    path = np.concatenate(frames)
    middle = float(np.median(voice.semitones))
    tune = ((voice.at(voice.semitones, path) - middle) * random.uniform(0.5, 1)
            + 0.3 * wander(len(path), 3, random))
    return _played(voice, path, middle + random.uniform(-1, 3) + np.clip(tune, -7, 7),
                   smoothed(np.concatenate(gains), 1))


def childlike(voice: Voice, random: np.random.Generator) -> Array:
    """A small throat and a high pitch, at a slow pace."""
    size = random.uniform(1.15, 1.4)
    frames = np.arange(0, len(voice.level), 1 / size / random.uniform(1, 1.5))
    tune = voice.at(voice.semitones - np.median(voice.semitones), frames)
    height = 12 * math.log2(random.uniform(220, 360) / size)
    return studio.resampled(_played(
        voice, frames, height + np.clip(tune * random.uniform(0.6, 1.3), -9, 9),
        np.ones(len(frames))), size)


def hurried(singer: Voice, random: np.random.Generator) -> Array:
    """Still singing, but lower and faster, which is closer to speech."""
    frames = np.arange(0, len(singer.level), random.uniform(1, 2.2))
    return _played(singer, frames, singer.at(singer.semitones, frames)
                   + random.uniform(-9, 2), np.ones(len(frames)))


def covered(voice: Voice, singer: Voice, random: np.random.Generator) -> Array:
    """The voice's syllables, with a real singer's pitch, timing and level."""
    path = np.arange(0, len(singer.level), random.uniform(0.9, 1.9))
    tune = singer.at(singer.semitones - np.median(singer.semitones), path)
    level = singer.at(smoothed(singer.level, 1.5), path)
    # A new syllable starts where the pitch moves or the level dips.
    change = smoothed(np.abs(np.gradient(tune)), 1) + 2 * np.maximum(0, 0.7 - level)
    cuts = [0, *scipy.signal.find_peaks(change, distance=9, prominence=0.1)[0], len(path)]
    syllables = _syllables(voice)
    if not syllables:
        return np.zeros(RATE, np.float32)
    frames = np.concatenate([_stretched(voice, *syllables[i % len(syllables)], count)
                             for i, count in enumerate(np.diff(cuts))])
    key = min(float(np.median(voice.semitones)) + random.uniform(0, 10), 101)
    even = (voice.at(smoothed(voice.level, 1.5), frames) + 0.15) ** -random.uniform(0.1, 0.7)
    return _played(voice, frames, key + np.clip(tune, -10, 10),
                   even * np.minimum(1, 4 * level))


def sung(voice: Voice, random: np.random.Generator) -> Array:
    """A note for each syllable, on a beat and in a scale."""
    beat = random.uniform(0.13, 0.32) * FRAMES_PER_SECOND
    scale = SCALES[random.integers(len(SCALES))]
    key = min(float(np.median(voice.semitones)) + random.uniform(0, 11), 101)
    notes: list[Array] = []
    frames: list[Array] = []
    gains: list[Array] = []
    degree, clock = 0, 0.0
    for start, end in _syllables(voice)[:70]:
        ends_line = random.random() < 0.12
        beats = (random.integers(2, 7) if ends_line
                 else random.choice([1, 1, 1, 1, 2, 2, 3]))
        rest = random.integers(0, 5) if ends_line else 0
        count, silent = (int(clock + n * beat) - int(clock) for n in (beats, rest))
        clock += beats * beat
        degree = int(np.clip(degree + random.choice(
            [0, 0, 0, 1, 1, -1, -1, 2, -2, 3, -3]), -4, 6))
        note = np.full(count + silent, key + random.normal(0, 0.15)
                       + 12 * (degree // len(scale)) + scale[degree % len(scale)])
        if beats > 1 and random.random() < 0.3:
            note[count // 2:] += random.choice([-2, -1, 2])
        age = np.arange(len(note)) / FRAMES_PER_SECOND
        note -= random.exponential(0.7) * np.exp(-age / 0.06)
        note -= random.exponential(0.6) * np.exp((age - age[count - 1]).clip(max=0) / 0.05)
        note += (random.choice([0, 0.2, 0.5]) * np.clip(age * 4 - 0.8, 0, 1)
                 * np.sin(age * random.uniform(30, 40)))
        notes.append(note)
        frames.append(np.pad(_stretched(voice, start, end, count), (0, silent), 'edge'))
        gains.append(np.arange(len(note)) < count)
    if len(notes) < 4:
        return np.zeros(RATE, np.float32)
    path = np.concatenate(frames)
    spoken = voice.at(voice.semitones - smoothed(voice.semitones, 6), path)
    tune = (smoothed(np.concatenate(notes), random.uniform(0.6, 1.8))
            + random.uniform(0, 0.45) * np.clip(spoken, -3, 3)
            + random.uniform(0.08, 0.35) * wander(len(path), 3, random))
    even = (voice.at(smoothed(voice.level, 1.5), path) + 0.15) ** -random.uniform(0.05, 0.7)
    return _played(voice, path, tune, smoothed(np.concatenate(gains), 1) * even)


def wordless(voice: Voice, random: np.random.Generator) -> Array:
    """Laughter, screams and groans, each on one of the voice's vowels."""
    vowels = np.flatnonzero(voice.voiced & (voice.level > 0.7))
    if len(vowels) == 0:
        return np.zeros(RATE, np.float32)
    laughs = random.random() < 0.6
    parts = []
    for vowel in random.choice(vowels, 5):
        time = np.arange(0, random.uniform(0.7, 2.2), 1 / FRAMES_PER_SECOND)
        along = time / time[-1]
        if laughs:
            burst = np.cumsum(random.uniform(3.8, 6.5) / FRAMES_PER_SECOND
                              * (1 + 0.1 * wander(len(time), 5, random))) % 1
            gains = (np.maximum(0, np.sin(np.pi * burst / random.uniform(0.4, 0.8)))
                     * (burst < 0.8) * (1 - 0.7 * along))
            tune = (random.uniform(3, 16) - random.uniform(0, 7) * along
                    - random.uniform(0, 5) * burst + wander(len(time), 3, random))
        else:
            gains = np.sin(np.pi * along) ** random.uniform(0.2, 1)
            tune = (random.uniform(-2, 26) + random.uniform(0, 8) * gains
                    - random.uniform(-2, 6) * along
                    + random.uniform(0.1, 0.8) * wander(len(time), 0.7, random))
        path = vowel + 0.7 * wander(len(time), 6, random)
        sound = _played(voice, path, voice.semitones[vowel] + tune, gains)
        breath = _played(voice, path, voice.at(voice.semitones, path),
                         smoothed(gains, 2))
        length = min(len(sound), len(breath))
        parts += [sound[:length] + random.uniform(0, 0.7) * whispered(breath, random)[:length],
                  np.zeros(int(random.uniform(0.05, 0.7) * RATE), np.float32)]
    return np.concatenate(parts)


def whispered(samples: Array, random: np.random.Generator) -> Array:
    """Noise under the voice's formants, with little of the lowest one."""
    padded = np.pad(samples, (0, WINDOW))
    hz, _, bins = scipy.signal.stft(padded, RATE, nperseg=HOP)
    shape = np.sqrt(scipy.ndimage.gaussian_filter1d(np.abs(bins) ** 2, 2.2, 0))
    shape *= ((hz / np.hypot(hz, random.uniform(500, 1200))) ** 2.5)[:, None]
    noise = random.normal(size=bins.shape) + 1j * random.normal(size=bins.shape)
    result: Array = scipy.signal.istft(shape * noise, RATE, nperseg=HOP)[1]
    return result[:len(samples)].astype(np.float32)
