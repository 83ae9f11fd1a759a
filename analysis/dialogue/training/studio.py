"""What rooms and sound engineers do to a recording."""
import numpy as np
import scipy.ndimage
import scipy.signal

from corpus import Array
from features import RATE


def normalised(samples: Array) -> Array:
    result: Array = samples / (np.sqrt(np.mean(np.square(samples))) + 1e-9)
    return result.astype(np.float32)


def resampled(samples: Array, speed: float) -> Array:
    """Faster or slower, which moves the pitch and the formants too."""
    result: Array = scipy.signal.resample_poly(samples, 16, round(16 * speed),
                                               window=('kaiser', 3))
    return result


def reverberant(samples: Array, random: np.random.Generator) -> Array:
    """From close by in a booth to across a hall."""
    time = np.arange(RATE) / RATE
    room = random.normal(size=RATE) * 1e-3 ** (time / random.uniform(0.15, 1.2))
    room[:random.integers(RATE // 40)] = 0
    room[0] = np.linalg.norm(room) * 10 ** random.uniform(-0.3, 0.7)
    wet: Array = scipy.signal.oaconvolve(samples, room.astype(np.float32))
    return wet[:len(samples)]


def distant(samples: Array, random: np.random.Generator) -> Array:
    """Across a table: echoes from close by, and a room that is dull and loud."""
    time = np.arange(RATE) / RATE
    room = scipy.signal.lfilter([1], [1, -random.uniform(0, 0.8)], random.normal(size=RATE))
    room *= 1e-3 ** (time / random.uniform(0.25, 0.9))
    room *= 10 ** random.uniform(-0.3, 0.5) / np.linalg.norm(room)
    room[random.integers(8, RATE // 40, 6)] += random.normal(0, 0.4, 6)
    room[0] = 1
    wet: Array = scipy.signal.oaconvolve(samples, room.astype(np.float32))
    return wet[:len(samples)]


def compressed(samples: Array, random: np.random.Generator) -> Array:
    power = scipy.ndimage.uniform_filter1d(normalised(samples) ** 2, RATE // 20)
    over = np.maximum(1, power * 10 ** random.uniform(0.3, 1.6))
    result: Array = samples * over ** -random.uniform(0.25, 0.45)
    return result


def overdriven(samples: Array, random: np.random.Generator) -> Array:
    result: Array = np.tanh(normalised(samples) * random.uniform(0.2, 2))
    return result


def doubled(samples: Array, random: np.random.Generator) -> Array:
    """With a flanger, a chorus, an echo or a second voice at another pitch."""
    index = np.arange(len(samples))
    seconds, depth, hz = [(0.003, 0.002, 0.4), (0.025, 0.004, 1.1),
                          (random.uniform(0.08, 0.35), 0, 0)][random.integers(3)]
    delay = RATE * (seconds + depth * np.sin(2 * np.pi * hz * index / RATE))
    copy = np.interp(index - delay, index, samples, left=0)
    result: Array = samples + random.uniform(0.3, 0.5 if depth == 0 else 1) * copy
    return result.astype(np.float32)


def ring_modulated(samples: Array, random: np.random.Generator) -> Array:
    turn = 2 * np.pi * random.uniform(25, 120) / RATE * np.arange(len(samples))
    result: Array = samples * (random.uniform(0, 1) + np.sin(turn))
    return result.astype(np.float32)
