"""What the network sees. ../features.cc computes the same."""
import numpy as np

from corpus import Array

RATE = 8000
HOP = 160
WINDOW = 320
FIRST_BIN = 2
BAND_WIDTHS = [1] * 40 + [2, 2, 3, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 6, 7, 7]
BANDS = len(BAND_WIDTHS)
LAGS = (0, 1, 2, 4, 7, 12)
COUNT = BANDS + len(LAGS) + 2
LEAST_LEVEL = 1e-8
LEVEL_DECAY = np.log(10) * 0.04

_TIME = np.arange(WINDOW) + 0.5
_ANGLES = np.outer(_TIME, FIRST_BIN + np.arange(sum(BAND_WIDTHS))) * np.pi / 128
_TAPER = np.sin(np.pi * _TIME / WINDOW)[:, None] ** 2 * 4 / WINDOW
_BASIS = np.hstack([_TAPER * np.cos(_ANGLES),
                    _TAPER * np.sin(_ANGLES)]).astype(np.float32)
_POOL = np.tile(np.repeat(np.eye(BANDS, dtype=np.float32), BAND_WIDTHS, 0),
                (2, 1))
# Takes from each of the narrow bands the mean of the five around it.
_RIPPLE = (np.eye(BANDS, 36, -2) - sum(np.eye(BANDS, 36, -i) for i in range(5))
           / 5).astype(np.float32)


def band_powers(samples: Array) -> Array:
    """Frames by bands, a frame every 20 ms."""
    margin = (WINDOW - HOP) // 2
    padded = np.pad(samples.astype(np.float32), (margin, margin + HOP))
    frames = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[::HOP]
    powers: Array = np.square(frames.copy() @ _BASIS) @ _POOL
    return powers


def delayed(values: Array, frames: int) -> Array:
    """Later along the first axis, with zeros before."""
    result = np.zeros_like(values)
    result[frames:] = values[:len(values) - frames]
    return result


def describe(powers: Array) -> Array:
    """Frames by features, which do not depend on the overall level."""
    decay = LEVEL_DECAY * np.arange(len(powers))
    level = np.log(np.maximum(powers.sum(1), LEAST_LEVEL))
    level = np.maximum.accumulate(level + decay) - decay
    scale = np.exp(-level).astype(np.float32)[:, None]
    spectrum = np.log(powers * scale + 1e-6) / 4 + 2
    ripple = spectrum @ _RIPPLE

    def dots(first: Array, second: Array) -> Array:
        products: Array = np.einsum('ij,ij->i', first, second)
        return products
    steadiness = [dots(ripple, delayed(ripple, lag)) / 4 for lag in LAGS]
    before = delayed(ripple, 1)
    glide = dots(ripple[:, 1:-1], before[:, 2:] - before[:, :-2]) / 2
    flux = np.abs(spectrum - delayed(spectrum, 1)).sum(1) / 16
    return np.column_stack([spectrum, *steadiness, glide, flux])
