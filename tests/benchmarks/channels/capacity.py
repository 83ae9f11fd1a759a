#!/usr/bin/python3
"""How many channels one core carries, beside FFmpeg's ebur128 on one.

A daemon that is held to one core watches 5.1 AC-3 over UDP on loopback, by
atsc-a85, which measures dialogue, and stores its history. One channel then
falls silent, to time its alarm. Last, one channel takes hours of audio in
minutes, to show that its memory is flat.

usage: capacity.py BINARY [CHANNELS [SECONDS [HOURS]]]
"""
import json
import os
import pathlib
import resource
import socket
import sys
import tempfile
import threading
import time

os.environ['LOUDMILL'] = sys.argv[1]
sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / 'e2e'))
from live_support import DATAGRAM, datagrams, free_udp_port, site  # noqa: E402
from support import EXAMPLES, ffmpeg, mill  # noqa: E402

RATE = 520_000 // 8  # Bytes a second, for 448 kbit/s of audio.
HOLD_SECONDS = 10


def programme(seconds, silent_from=1e9):
    """Speech in the centre, over noise all round."""
    mill('decode', EXAMPLES / 'speech-als.mp4', '-o', f'speech{seconds}{silent_from}.wav')
    mix = ('[0]aresample=48000,pan=5.1(side)|FC=c0[speech];'
           '[1]pan=5.1(side)|FL=c0|FR=c0|SL=c0|SR=c0|LFE=c0[bed];'
           f"[speech][bed]amix=normalize=0,volume=0:enable='gte(t,{silent_from})'")
    return datagrams(ffmpeg(
        '-stream_loop', -1, '-i', f'speech{seconds}{silent_from}.wav', '-f', 'lavfi', '-i', 'anoisesrc=c=pink:a=0.01',
        '-filter_complex', mix, '-t', seconds, '-c:a', 'ac3', '-b:a', '448k', '-dialnorm', -24,
        '-muxrate', 8 * RATE, '-f', 'mpegts', '-').stdout)


def usage(pid):
    """CPU seconds and resident MiB."""
    fields = pathlib.Path(f'/proc/{pid}/stat').read_text().rsplit(')', 1)[1].split()
    return ((int(fields[11]) + int(fields[12])) / os.sysconf('SC_CLK_TCK'),
            int(fields[21]) * os.sysconf('SC_PAGE_SIZE') / 2**20)


def add_channels(api, count):
    ports = []
    for number in range(count):
        ports.append(free_udp_port())
        api.call('Channels/CreateChannel', channel={
            'name': str(number), 'source': f'udp://127.0.0.1:{ports[-1]}', 'profile': 'atsc-a85'})
    time.sleep(1)
    return ports


def broadcast(streams, start):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for n in range(min(map(len, streams.values()))):
            time.sleep(max(0, start + n * DATAGRAM / RATE - time.monotonic()))
            for port, packets in streams.items():
                sender.sendto(packets[n], ('127.0.0.1', port))


def capacity(count, seconds):
    silent_from = seconds - HOLD_SECONDS - 4
    usual, falling = programme(seconds), programme(seconds, silent_from)
    pathlib.Path('feed.ts').write_bytes(b''.join(usual))
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    ffmpeg('-threads', 1, '-i', 'feed.ts', '-af', 'ebur128=peak=true:framelog=verbose', '-f', 'null', '-')
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    peer = seconds / (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    with site('--state', 'state') as api:
        pid = api.server.pid
        for task in os.listdir(f'/proc/{pid}/task'):
            os.sched_setaffinity(int(task), {min(os.sched_getaffinity(0))})
        ports = add_channels(api, count)
        start = time.monotonic()
        sender = threading.Thread(target=broadcast, args=(
            {port: falling if port == ports[0] else usual for port in ports}, start))
        sender.start()
        time.sleep(5)
        first, since = usage(pid), time.monotonic()
        time.sleep(start + silent_from + HOLD_SECONDS - 1 - time.monotonic())
        last = usage(pid)
        share = (last[0] - first[0]) / (time.monotonic() - since)
        while 'silence' not in json.dumps(api.status('0')) and sender.is_alive():
            time.sleep(0.02)
        late = time.monotonic() - start - silent_from - HOLD_SECONDS
        others = [one['status'] for one in api.call('Channels/ListChannels')['channels'] if one['name'] != '0']
        sender.join()
    troubled = sum('alarms' in one or one['state'] != 'ON_AIR' for one in others)
    print(f'{count} channels take {share:.0%} of a core and {last[1]:.0f} MiB; {troubled} others are in trouble')
    print(f'channels a core: {count / share:.0f}; FFmpeg from a file, without dialogue: {peer:.0f}')
    print(f'the alarm showed {late:.2f} s after its hold time')


def endurance(hours):
    packets = programme(600)
    with site('--state', 'long') as api, socket.socket(type=socket.SOCK_DGRAM) as sender:
        port, = add_channels(api, 1)
        for lap in range(round(hours * 6)):
            for n, packet in enumerate(packets):
                sender.sendto(packet, ('127.0.0.1', port))
                if n % 25 == 0:
                    time.sleep(0.005)
            if lap % 3 == 2:
                print(f'after {(lap + 1) / 6:.1f} h of audio: {usage(api.server.pid)[1]:.1f} MiB', flush=True)


def main():
    count, seconds, hours = [*map(float, sys.argv[2:]), *(100, 60, 2)[len(sys.argv) - 2:]]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if count:
            capacity(int(count), int(seconds))
        if hours:
            endurance(hours)


if __name__ == '__main__':
    main()
