"""Writes transport streams with what FFmpeg's muxer leaves out: cues, the time,
splices, and tables that change."""
import functools
import struct
from collections.abc import Sequence
from typing import Optional

AC3, MP2, ADTS, CUES = 0x81, 0x03, 0x0f, 0x86
CLOCK_PID, MAP_PID, CUE_PID = 0x30, 0x40, 0x50
FRAME_SECONDS = 0.032  # Of AC-3 at 48 kHz.
DELAY_SECONDS = 0.2  # From the programme clock to the audio's timestamps.


def ticks(seconds: float) -> int:
    return round(seconds * 90000) % (1 << 33)


@functools.lru_cache(maxsize=64)
def section(table_id: int, body: bytes) -> bytes:
    data = struct.pack('>BH', table_id, 0xb000 | len(body) + 4) + body
    crc = 0xffffffff
    for byte in data:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104c11db7 if crc >> 31 else 0)
    return data + struct.pack('>I', crc)


def cue(kind: int, command: bytes, descriptors: bytes = b'') -> bytes:
    """SCTE 35 splice_info_section()."""
    return section(0xfc, bytes(7) + (0xfff000 | len(command)).to_bytes(3, 'big')
                   + bytes([kind]) + command
                   + struct.pack('>H', len(descriptors)) + descriptors)


def splice_time(seconds: float) -> bytes:
    return (0xfe << 32 | ticks(seconds)).to_bytes(5, 'big')


def splice_insert(event: int, at: float, duration: float) -> bytes:
    return cue(5, struct.pack('>IBB', event, 0x7f, 0xef) + splice_time(at)
               + splice_time(duration) + bytes(4))


def cancellation(event: int) -> bytes:
    return cue(5, struct.pack('>IB', event, 0xff))


def advert(event: int, at: float, duration: float, ad_id: str) -> bytes:
    """A time_signal that starts a provider's advertisement."""
    body = (b'CUEI' + struct.pack('>IBB', event, 0x7f, 0xff)
            + ticks(duration).to_bytes(5, 'big') + bytes([3, len(ad_id)])
            + ad_id.encode() + bytes([0x30, 1, 1]))
    return cue(6, splice_time(at), bytes([2, len(body)]) + body)


@functools.lru_cache(maxsize=1024)
def packets(pid: int, counter: int, data: bytes, starts_unit: bool) -> bytes:
    out = []
    for count, at in enumerate(range(0, len(data), 184)):
        part = data[at:at + 184]
        spare = 184 - len(part)
        out += [struct.pack('>BHB', 0x47, (starts_unit and not at) << 14 | pid,
                            (0x30 if spare else 0x10) | (counter + count) % 16),
                bytes([max(spare - 1, 0), 0]).ljust(spare, b'\xff')[:spare], part]
    return b''.join(out)


class Multiplexer:
    """One service. Each method returns the packets that it makes."""

    def __init__(self, seconds: float = 100) -> None:
        self.seconds = seconds  # The timestamp of the next audio.
        self.counters: dict[int, int] = {}

    def send(self, pid: int, data: bytes, starts_unit: bool = True) -> bytes:
        counter = self.counters.get(pid, 0)
        out = packets(pid, counter, data, starts_unit)
        self.counters[pid] = (counter + len(out) // 188) % 16
        return out

    def table(self, pid: int, data: bytes) -> bytes:
        return self.send(pid, b'\0' + data)

    def tables(self, streams: Sequence[tuple[int, int, bytes]]) -> bytes:
        """`streams` are (type, PID, language)."""
        listed = b''.join(struct.pack('>BHHBB3sB', kind, 0xe000 | pid, 0xf006,
                                      0x0a, 4, language, 0)
                          for kind, pid, language in streams)
        head = b'\0\1\xc1\0\0'
        return (self.table(0, section(0, head + struct.pack('>HH', 1, 0xe000 | MAP_PID)))
                + self.table(MAP_PID, section(
                    2, head + struct.pack('>HH', 0xe000 | CLOCK_PID, 0xf000) + listed
                    + struct.pack('>BHH', CUES, 0xe000 | CUE_PID, 0xf000))))

    def cue(self, data: bytes) -> bytes:
        return self.table(CUE_PID, data)

    def time(self, mjd: int, bcd: str) -> bytes:
        """A TDT."""
        return self.table(0x14, struct.pack('>BHH', 0x70, 0x7005, mjd) + bytes.fromhex(bcd))

    def clock(self, splice: bool = False) -> bytes:
        pcr = (ticks(self.seconds - DELAY_SECONDS) << 15).to_bytes(6, 'big')
        return (struct.pack('>BHBBB', 0x47, CLOCK_PID, 0x20, 183, 0x90 if splice else 0x10)
                + pcr).ljust(188, b'\xff')

    def pes(self, pid: int, payload: bytes, seconds: Optional[float] = None) -> bytes:
        pts = ticks(self.seconds if seconds is None else seconds)
        data = struct.pack('>IHBBBBHH', 0x1bd, len(payload) + 8, 0x80, 0x80, 5,
                           0x21 | pts >> 29 & 14, pts >> 14 & 0xffff | 1,
                           pts << 1 & 0xffff | 1) + payload
        # All but the first packet repeat, and so come from the cache.
        return self.send(pid, data[:184]) + self.send(pid, data[184:], False)

    def audio(self, tracks: dict[int, bytes], count: int, seconds: float) -> bytes:
        """`count` PES packets of `seconds` on each PID, with the clock."""
        out = []
        for _ in range(count):
            out += [self.clock(), *(self.pes(pid, data) for pid, data in tracks.items())]
            self.seconds += seconds
        return b''.join(out)
