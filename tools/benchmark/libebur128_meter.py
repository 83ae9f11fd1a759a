"""Prints the loudness, range and true peak that libebur128 finds in a 16-bit WAV file.

The library has no command of its own. Starting Python is about 1% of the time
that ten minutes of stereo take.
"""
import ctypes
import math
import os
import struct
import sys
from typing import BinaryIO

MODE_I_LRA_TRUE_PEAK = 0b111111
CHUNK_FRAMES = 32768


def seek_samples(file: BinaryIO) -> tuple[int, int]:
    """The count of channels and the rate."""
    file.seek(12)
    channels = rate_hz = 0
    while True:
        name, size = struct.unpack('<4sI', file.read(8))
        if name == b'data':
            return channels, rate_hz
        if name == b'fmt ':
            channels, rate_hz = struct.unpack_from('<HI', file.read(size), 2)
        else:
            file.seek(size + size % 2, os.SEEK_CUR)


def main() -> None:
    library = ctypes.CDLL('libebur128.so.1')
    library.ebur128_init.restype = ctypes.c_void_p
    with open(sys.argv[1], 'rb') as file:
        channels, rate_hz = seek_samples(file)
        state = ctypes.c_void_p(library.ebur128_init(channels, ctypes.c_ulong(rate_hz), MODE_I_LRA_TRUE_PEAK))
        frame_bytes = 2 * channels
        while chunk := file.read(CHUNK_FRAMES * frame_bytes):
            library.ebur128_add_frames_short(state, chunk, ctypes.c_size_t(len(chunk) // frame_bytes))

    def figure(name: str, *arguments: int) -> float:
        value = ctypes.c_double()
        if library[f'ebur128_{name}'](state, *arguments, ctypes.byref(value)) != 0:
            raise SystemExit(f'ebur128_{name} failed')
        return value.value

    peak = max(figure('true_peak', channel) for channel in range(channels))
    print(f'{figure("loudness_global"):.2f} LUFS, {figure("loudness_range"):.2f} LU, '
          f'{20 * math.log10(peak):.2f} dBTP')


if __name__ == '__main__':
    main()
