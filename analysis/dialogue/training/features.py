"""What the network sees. ../features.cc computes the same."""
import numpy as np
import scipy.fft

from corpus import Array

RATE = 12800
HOP = 256
WINDOW = 512
FRAMES_PER_SECOND = RATE // HOP
FIRST_BIN = 3
BAND_WIDTHS = [1] * 64 + [3] * 16 + [8] * 16
BANDS = len(BAND_WIDTHS)
BAND_HZ = (FIRST_BIN + np.cumsum(BAND_WIDTHS) - np.divide(BAND_WIDTHS, 2)
           - 0.5) * RATE / WINDOW
RIPPLE_REACH = 3
RIPPLE_GROUPS = 4
RIPPLE_BANDS = 56
STEADY_LAGS = (0, 1, 2, 4, 8, 16)
GLIDE_LAGS = (1, 2)
COUNT = BANDS + RIPPLE_GROUPS * (len(STEADY_LAGS) + len(GLIDE_LAGS))
LEAST_LEVEL = 1e-8
LEVEL_DECAY = np.log(10) * 0.04

TAPER = (np.sin(np.pi * (np.arange(WINDOW) + 0.5) / WINDOW) ** 2
         * 4 / WINDOW).astype(np.float32)
_FIRST_BINS = np.cumsum([0, *BAND_WIDTHS[:-1]])
# Takes from each narrow band the mean of those around it. There is a spare band
# at either end, for the glides.
_RIPPLE = (np.eye(64, RIPPLE_BANDS + 2, -RIPPLE_REACH)
           - np.mean([np.eye(64, RIPPLE_BANDS + 2, -i)
                      for i in range(2 * RIPPLE_REACH + 1)], 0)
           ).astype(np.float32)
_GROUPS = np.repeat(np.eye(RIPPLE_GROUPS, dtype=np.float32),
                    RIPPLE_BANDS // RIPPLE_GROUPS, 0)


def frames_of(samples: Array) -> Array:
    """A window for each 20 ms, centred on it."""
    margin = (WINDOW - HOP) // 2
    padded = np.pad(samples.astype(np.float32), (margin, margin + HOP - 1))
    frames: Array = np.lib.stride_tricks.sliding_window_view(padded, WINDOW)[::HOP]
    return frames


def band_powers(samples: Array) -> Array:
    """Frames by bands."""
    bins = scipy.fft.rfft(frames_of(samples) * TAPER)
    bins = bins[:, FIRST_BIN:FIRST_BIN + sum(BAND_WIDTHS)]
    powers: Array = np.add.reduceat(bins.real ** 2 + bins.imag ** 2, _FIRST_BINS, 1)
    return powers


def describe(powers: Array) -> Array:
    """Frames by features, which do not depend on the overall level."""
    decay = LEVEL_DECAY * np.arange(len(powers))
    level = np.log(np.maximum(powers.sum(1), LEAST_LEVEL))
    level = np.maximum.accumulate(level + decay) - decay
    scale = np.exp(-level).astype(np.float32)[:, None]
    spectrum = np.log(powers * scale + 1e-6) / 4 + 2

    longest = max(STEADY_LAGS)
    ripples = np.zeros((longest + len(powers), RIPPLE_BANDS + 2), np.float32)
    ripples[longest:] = spectrum[:, :64] @ _RIPPLE
    now = ripples[longest:, 1:-1]
    parts = [spectrum]
    for lag in STEADY_LAGS:
        before = ripples[longest - lag:len(ripples) - lag]
        parts.append(now * before[:, 1:-1] @ _GROUPS)
    for lag in GLIDE_LAGS:
        before = ripples[longest - lag:len(ripples) - lag]
        parts.append(now * (before[:, 2:] - before[:, :-2]) @ _GROUPS)
    return np.hstack(parts)
