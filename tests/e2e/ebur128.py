"""libebur128, as a meter that shares nothing with ours."""
import ctypes
import math

import numpy as np

import support

_MODE_I_AND_TRUE_PEAK = 0b110101
_library = ctypes.CDLL('libebur128.so.1')
_library.ebur128_init.restype = ctypes.c_void_p


def measure(path, channels=2, rate=support.RATE):
    """(integrated loudness, true peak) of what FFmpeg decodes."""
    no_drc = ['-drc_scale', 0] if str(path).endswith('ac3') else []
    data = support.ffmpeg(*no_drc, '-i', path, '-map', '0:a:0', '-f', 'f64le', '-').stdout
    state = ctypes.c_void_p(_library.ebur128_init(
        channels, ctypes.c_ulong(rate), _MODE_I_AND_TRUE_PEAK))
    frames = len(np.frombuffer(data)) // channels
    _library.ebur128_add_frames_double(state, data, ctypes.c_size_t(frames))
    figure = ctypes.c_double()
    _library.ebur128_loudness_global(state, ctypes.byref(figure))
    lufs, peak = figure.value, 0
    for channel in range(channels):
        _library.ebur128_true_peak(state, channel, ctypes.byref(figure))
        peak = max(peak, figure.value)
    _library.ebur128_destroy(ctypes.byref(state))
    return lufs, 20 * math.log10(peak)
