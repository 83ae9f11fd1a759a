"""Senders on loopback, and the daemon's HTTP port, for tests of live sources."""
import contextlib
import http.client
import json
import pathlib
import re
import socket
import struct
import subprocess
import tempfile
import threading
import time
import urllib.parse

from support import BINARY, daemon, ffmpeg, tone, wav

DATAGRAM = 7 * 188
BYTES_PER_SECOND = 40_000

# Alarms that come and go within a short test.
QUICK = '''based_on = atsc-a85-short
programme_basis = full-mix
alarm_window_seconds = 1
alarm_loud_seconds = 0.5
alarm_clear_seconds = 0.5
alarm_signal_seconds = 1.5
'''


def quick_profile():
    pathlib.Path('quick.profile').write_text(QUICK)
    return 'quick.profile'


def feed(*parts, flags=('-c:a', 'ac3', '-dialnorm', -24)):
    """A transport stream of constant rate, with a tone in parts of (dBFS, seconds)."""
    return ffmpeg('-i', wav(tone(*parts)), *flags, '-muxrate', 8 * BYTES_PER_SECOND,
                  '-f', 'mpegts', '-').stdout


def datagrams(stream):
    return [stream[at:at + DATAGRAM] for at in range(0, len(stream), DATAGRAM)]


def in_rtp(payloads):
    return [struct.pack('>BBHII', 0x80, 33, (65500 + n) % 65536, n * 3000, 7) + payload
            for n, payload in enumerate(payloads)]


def free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(('127.0.0.1', 0))
        return probe.getsockname()[1]


def until(condition, seconds=40):
    """What `condition` returns once that is true."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, 'it never happened'
        time.sleep(0.05)
    return result


def await_listener(port):
    until(lambda: f':{port:04X} ' in pathlib.Path('/proc/net/udp').read_text())


def send(port, packets, speed=8, stop=None, host='127.0.0.1'):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        start = time.monotonic()
        for n, packet in enumerate(packets):
            if stop and stop.is_set():
                return
            time.sleep(max(0, start + n * DATAGRAM / BYTES_PER_SECOND / speed - time.monotonic()))
            sender.sendto(packet, (host, port))


@contextlib.contextmanager
def on_air(port, stream, speed=1):
    """Sends in the background."""
    stop = threading.Event()
    thread = threading.Thread(target=send, args=(port, datagrams(stream), speed, stop))
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Monitor(contextlib.ExitStack):
    """A running `loudmill monitor --json`."""

    def __init__(self, *args):
        super().__init__()
        output = self.enter_context(tempfile.NamedTemporaryFile(dir='.'))
        self.path = pathlib.Path(output.name)
        self.process = self.enter_context(running(BINARY, 'monitor', *args, '--json', stdout=output))

    def lines(self):
        return [json.loads(line) for line in self.path.read_text().split('\n')[:-1]]

    def readings(self):
        return [line['reading'] for line in self.lines() if 'reading' in line]

    def await_seconds(self, seconds):
        until(lambda: len(self.readings()) >= seconds * 10)

    def alarms(self):
        """Each as "+rule" or "-rule", but for a signal that had yet to start."""
        return [('+' if alarm['state'] == 'RAISED' else '-') + alarm['rule']
                for line in self.lines() for alarm in line.get('alarms', [])
                if alarm['time_seconds'] > 0]


class Site:
    """A client of a daemon's --http-listen."""

    def __init__(self, server, tls=None):
        self.server = server
        self.url = re.search(r'serving the console\W+url\W+([\w:/.]+)', server.log.read_text())[1]
        self.address = urllib.parse.urlsplit(self.url).netloc
        self.tls = tls

    def connect(self):
        if self.tls:
            return http.client.HTTPSConnection(self.address, timeout=60, context=self.tls)
        return http.client.HTTPConnection(self.address, timeout=60)

    def fetch(self, path, body=None, verb=None, **headers):
        """The response, with its `body`."""
        with contextlib.closing(self.connect()) as connection:
            connection.request(verb or ('GET' if body is None else 'POST'), path, body,
                               {name.replace('_', '-'): value for name, value in headers.items()})
            response = connection.getresponse()
            response.body = response.read()
            return response

    def call(self, method, code=200, **request):
        response = self.fetch('/v1/' + method, json.dumps(request), Content_Type='application/json')
        assert response.status == code, (response.status, response.body)
        return json.loads(response.body)

    def add_channel(self, name, port, **more):
        self.call('Channels/CreateChannel', channel={
            'name': name, 'source': f'udp://127.0.0.1:{port}', 'profile': 'quick',
            'profile_text': QUICK, **more})

    def status(self, name):
        return self.call('Channels/GetChannel', name=name)['status']

    def events(self, name):
        return self.call('Channels/GetChannelHistory', name=name, **around_now()).get('events', [])


def stamp(seconds):
    return time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime(seconds))


def around_now():
    return {'start_time': stamp(time.time() - 600), 'end_time': stamp(time.time() + 600)}


@contextlib.contextmanager
def site(*flags, tls=None, port=0):
    with daemon('--http-listen', f'127.0.0.1:{port}', '--allow-url', 'udp://', *flags) as server:
        yield Site(server, tls)


def mpeg_crc(data):
    crc = 0xffffffff
    for byte in data:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104c11db7 if crc >> 31 else 0)
    return data + struct.pack('>I', crc)


def with_breaks(stream, *breaks):
    """Adds SCTE 35 splice_insert() cues of (start, seconds) to a feed()."""
    packets = [stream[at:at + 188] for at in range(0, len(stream), 188)]
    pes = next(packet[packet.index(b'\0\0\1'):] for packet in packets if packet[1:3] == b'\x41\x00')
    first = int.from_bytes(pes[9:14], 'big')
    first = (first >> 33 & 7) << 30 | (first >> 17 & 0x7fff) << 15 | first >> 1 & 0x7fff

    def ticks(count):
        return (0xfe << 32 | round(count)).to_bytes(5, 'big')
    for index, packet in enumerate(packets):
        if packet[1:3] == b'\x50\x00':  # The PMT gains a stream of cues, on PID 500.
            table = bytearray(packet[5:4 + packet[7]] + b'\x86\xe1\xf4\xf0\x00')
            table[2] += 5
            packets[index] = (packet[:5] + mpeg_crc(bytes(table))).ljust(188, b'\xff')
    for number, (start, seconds) in enumerate(breaks):
        insert = (struct.pack('>IBB', number, 0x7f, 0xef) + ticks(first + start * 90000)
                  + ticks(seconds * 90000) + bytes(4))
        body = bytes(7) + b'\xff\xf0\x14\x05' + insert + bytes(2)
        section = mpeg_crc(b'\xfc\x30' + bytes([len(body) + 4]) + body)
        packets.insert(int((start - 1) * BYTES_PER_SECOND / 188),
                       (b'\x47\x41\xf4' + bytes([0x10 | number % 16, 0]) + section).ljust(188, b'\xff'))
    return b''.join(packets)
