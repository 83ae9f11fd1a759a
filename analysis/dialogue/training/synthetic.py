"""Sounds that are not speech and that the recordings lack."""
import numpy as np

from corpus import Array
from features import RATE


def _time(seconds: float) -> Array:
    return np.arange(int(seconds * RATE), dtype=np.float32) / RATE


def _tone(random: np.random.Generator) -> Array:
    """Line-up, beeps, sweeps and sirens."""
    time = _time(random.uniform(2, 8))
    sweep = random.choice([0, 0, 1]) * np.sin(time * random.uniform(0.3, 12))
    hz = random.choice([1000, 440, random.uniform(50, 2000)]) * 1.7 ** sweep
    gate = np.sin(time * random.uniform(2, 30)) > random.choice([-2, -2, 0, 0.6])
    wave: Array = np.sin(2 * np.pi * np.cumsum(hz) / RATE) * gate
    return wave


def _noise(random: np.random.Generator) -> Array:
    """Of any colour; steady, or pulsing as syllables do."""
    time = _time(2.56)
    spectrum = np.fft.rfft(random.normal(size=len(time)))
    spectrum /= np.arange(20, len(spectrum) + 20) ** random.uniform(0, 1.2)
    knots = random.random(random.integers(4, 40)) ** random.choice([0, 1, 3])
    envelope = np.interp(time, np.linspace(0, time[-1], len(knots)), knots)
    wave: Array = np.fft.irfft(spectrum) * envelope
    return wave


def _melody(random: np.random.Generator) -> Array:
    """A solo instrument or a voice-like lead, with slides and vibrato."""
    time = _time(random.uniform(4, 8))
    beat = random.uniform(0.12, 0.6)
    starts = np.cumsum([0, *random.choice([1, 1, 2, 4], 70)]) * beat
    note = np.searchsorted(starts, time, 'right') - 1
    age = time - starts[note]
    steps = np.clip(np.cumsum(random.integers(-4, 5, len(starts))), -12, 12)
    slide = np.exp(-age / random.choice([0.001, 0.001, 0.04]))
    pitch = steps[note] + slide * (steps[note - 1] - steps[note])
    pitch += random.choice([0, 0.2, 0.7]) * np.sin(random.uniform(28, 42) * time)
    hz = 80 * 7 ** random.random() * 2 ** (pitch / 12)
    phase = (2 * np.pi * (np.cumsum(hz) / RATE % 1)).astype(np.float32)
    wave = np.zeros_like(time)
    slope = random.uniform(0.3, 2)
    for harmonic in range(1, int(min(20, 6000 / hz.min())) + 1):
        gain = random.uniform(0.2, 1) / harmonic ** slope
        wave += gain * np.sin(harmonic * phase) * (harmonic * hz < 6000)
    held = age < (starts[note + 1] - starts[note]) * random.uniform(0.6, 1.3)
    wave *= (np.exp(-age * random.choice([0, 2, 8])) * held
             * np.minimum(1, age / random.uniform(0.003, 0.08)))
    return wave


def sounds(random: np.random.Generator, count: int) -> list[Array]:
    makers = [_tone, _noise, _melody, _melody]
    return [makers[i % len(makers)](random) for i in range(count)]
