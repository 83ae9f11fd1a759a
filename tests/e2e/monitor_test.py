"""`monitor` on each kind of live source, from real senders on loopback."""
import os
import pathlib
import random
import socket
import subprocess
import sys

from live_support import (Monitor, await_listener, datagrams, feed, free_udp_port, in_rtp,
                          quick_profile, running, send, until, with_breaks)
from storage_support import WebServer
from support import BINARY, TestCase, daemon, ffmpeg, main, mill, report, tone, wav

LOUD_MIDDLE = (-24, 4), (-12, 4), (-24, 5)


def ffmpeg_sender(*output):
    return running('ffmpeg', '-v', 'error', '-readrate', 4, '-i', 'feed.ts', '-c', 'copy', *output,
                   stderr=subprocess.DEVNULL)


class MonitorTest(TestCase):

    def listen(self, scheme, *flags):
        port = free_udp_port()
        monitor = self.enterContext(
            Monitor(f'{scheme}://127.0.0.1:{port}', '--profile', quick_profile(), *flags))
        await_listener(port)
        return monitor, port

    def expect_loud_middle(self, monitor):
        until(lambda: '-loudness' in monitor.alarms())
        self.assertEqual(monitor.alarms()[:2], ['+loudness', '-loudness'])

    def test_udp_from_ffmpeg(self):
        pathlib.Path('feed.ts').write_bytes(feed(*LOUD_MIDDLE))
        monitor, port = self.listen('udp')
        with ffmpeg_sender('-f', 'mpegts', f'udp://127.0.0.1:{port}'):
            self.expect_loud_middle(monitor)

    def test_rtp_out_of_order_and_repeated_is_whole(self):
        packets = in_rtp(datagrams(feed(*LOUD_MIDDLE)))
        shuffler = random.Random(1)
        for at in range(2, len(packets) - 3, 3):
            packets[at:at + 3] = shuffler.sample(packets[at:at + 3], 3)
        monitor, port = self.listen('rtp')
        send(port, [packet for packet in packets for _ in range(shuffler.randint(1, 2))], speed=12)
        self.expect_loud_middle(monitor)

    def test_lost_datagrams_are_damage_and_move_nothing(self):
        packets = datagrams(feed((-24, 6), (-12, 4)))
        monitor, port = self.listen('udp')
        send(port, packets[:60] + packets[90:])
        until(lambda: '+loudness' in monitor.alarms())
        self.assertEqual(monitor.alarms()[0], '+damage')
        loud = next(one for one in monitor.readings() if one.get('momentary_lufs', -99) > -20)
        self.assertAlmostEqual(loud['time_seconds'], 6.1, delta=0.11)

    def test_a_sender_that_stops_and_returns(self):
        packets = datagrams(feed((-24, 4)))
        monitor, port = self.listen('udp')
        send(port, packets)
        until(monitor.alarms)
        send(port, packets)
        until(lambda: len(monitor.alarms()) >= 2)
        self.assertEqual(monitor.alarms()[:2], ['+signal', '-signal'])
        # The time between is on the clock, as damaged silence.
        self.assertGreater(sum(line.get('damaged', False) for line in monitor.lines()), 14)

    def test_a_change_of_tables(self):
        monitor, port = self.listen('udp')
        other = feed((-12, 24), flags=('-c:a', 'mp2', '-b:a', '128k', '-streamid', '0:700',
                                       '-mpegts_pmt_start_pid', 600))
        send(port, datagrams(feed((-24, 3)) + other), speed=6)
        until(lambda: '+loudness' in monitor.alarms())
        self.assertAlmostEqual(monitor.readings()[-1]['momentary_lufs'], -12.6, delta=0.3)  # As FFmpeg measures it.
        self.assertNotIn('+signal', monitor.alarms()[:monitor.alarms().index('+loudness')])

    def test_one_service_or_all(self):
        stream = ffmpeg('-i', wav(tone((-24, 12)), 'a.wav'), '-i', wav(tone((-12, 12)), 'b.wav'),
                        '-map', 0, '-map', 1, '-c:a', 'ac3', '-dialnorm', -24,
                        '-program', 'title=News:program_num=11:st=0',
                        '-program', 'title=Sport:program_num=12:st=1', '-f', 'mpegts', '-').stdout
        monitor, port = self.listen('udp', '--all-services')
        send(port, datagrams(stream))
        until(lambda: '+loudness' in monitor.alarms())
        heard = {(line['service'], line['service_name'], round(line['window_lufs']))
                 for line in monitor.lines() if 'window_lufs' in line}
        self.assertEqual(heard, {(11, 'News', -24), (12, 'Sport', -12)})
        monitor, port = self.listen('udp', '--service', 'sport')
        send(port, datagrams(stream), speed=16)
        until(lambda: '+loudness' in monitor.alarms())

    def test_each_break_is_judged_as_it_ends_and_as_check_does(self):
        stream = with_breaks(feed((-24, 3), (-17, 3), (-24, 8)), (3, 3), (8, 3))
        pathlib.Path('air.ts').write_bytes(stream)
        monitor, port = self.listen('udp')
        send(port, datagrams(stream))
        monitor.await_seconds(12)
        judged = [(line['reading']['time_seconds'], one)
                  for line in monitor.lines() for one in line.get('segments', [])]
        checked, = report('check', 'air.ts', '--profile', 'quick.profile', '--breaks', status=1)
        self.assertEqual([one['compliance']['verdict'] for _, one in judged], ['FAIL', 'PASS'])
        for (seconds, one), wanted in zip(judged, checked['segments'][1::2]):
            self.assertEqual(one['loudness'], wanted['loudness'])
            self.assertAlmostEqual(seconds, wanted['segment']['end_seconds'], delta=0.21)

    def test_srt_calls_again_until_a_listener_is_there(self):
        pathlib.Path('feed.ts').write_bytes(feed(*LOUD_MIDDLE))
        url = f'srt://127.0.0.1:{free_udp_port()}?passphrase=open-sesame'
        with Monitor(url, '--profile', quick_profile()) as monitor:
            for rounds in 1, 2:
                with ffmpeg_sender('-f', 'mpegts', url + '&mode=listener'):
                    until(lambda: monitor.alarms().count('-loudness') == rounds)
            self.assertNotIn('sesame', monitor.path.read_text())

    def test_srt_listens(self):
        pathlib.Path('feed.ts').write_bytes(feed(*LOUD_MIDDLE))
        port = free_udp_port()
        with Monitor(f'srt://127.0.0.1:{port}?mode=listener', '--profile', quick_profile()) as monitor:
            await_listener(port)
            with ffmpeg_sender('-f', 'mpegts', f'srt://127.0.0.1:{port}'):
                self.expect_loud_middle(monitor)

    def test_live_hls_is_followed_to_its_end(self):
        pathlib.Path('feed.ts').write_bytes(feed((-24, 8), *LOUD_MIDDLE))
        with WebServer() as web, ffmpeg_sender('-hls_time', 1, '-hls_list_size', 12, 'live.m3u8'):
            until(lambda: os.path.exists('live.m3u8'))
            with Monitor(web.url + '/live.m3u8', '--profile', quick_profile()) as monitor:
                self.assertEqual(monitor.process.wait(60), 0)
                self.assertEqual(monitor.alarms(), ['+loudness', '-loudness'])

    def test_multicast_in_a_network_namespace(self):
        if os.environ.get('IN_NAMESPACE') is None:
            alone = ['unshare', '--user', '--map-root-user', '--net']
            if subprocess.run([*alone, 'true'], capture_output=True).returncode != 0:
                self.skipTest('this machine allows no network namespace')
            subprocess.run([*alone, sys.executable, __file__, self.id().split('.', 1)[1]], check=True,
                           env={**os.environ, 'IN_NAMESPACE': '', 'LOUDMILL': BINARY,
                                'PYTHONPATH': os.pathsep.join(sys.path)})
            return
        self.assertEqual([name for _, name in socket.if_nameindex() if name.startswith('e')], [])
        ip = '/usr/sbin/ip'
        subprocess.run([ip, 'link', 'set', 'lo', 'up', 'multicast', 'on'], check=True)
        subprocess.run([ip, 'route', 'add', '224.0.0.0/4', 'dev', 'lo', 'src', '127.0.0.1'], check=True)
        joined, specific, elsewhere = (
            self.enterContext(Monitor(url, '--profile', quick_profile())) for url in (
                'udp://@239.1.1.1:5000?interface=lo', 'udp://239.1.1.1:5000?source=127.0.0.1',
                'udp://239.1.1.2:5000'))
        until(lambda: pathlib.Path('/proc/net/udp').read_text().count(':1388 ') == 3)
        send(5000, datagrams(feed(*LOUD_MIDDLE)), host='239.1.1.1')
        self.expect_loud_middle(joined)
        self.expect_loud_middle(specific)
        self.assertEqual(elsewhere.readings(), [])

    def test_a_pipe_that_falls_silent(self):
        with subprocess.Popen([BINARY, 'monitor', '-', '--profile', quick_profile()],
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            process.stdin.write(feed((-24, 1.5)))
            process.stdin.flush()
            line = next(line for line in process.stdout if line.startswith(b'RAISED'))
            self.assertIn(b'signal: no audio arrives', line)
            process.communicate()

    def test_what_cannot_be_listened_to_is_said_at_once(self):
        _, port = self.listen('udp')
        self.assertIn(b'in use', mill('monitor', f'udp://127.0.0.1:{port}', status=3).stderr)
        self.assertIn(b'options', mill('monitor', f'udp://127.0.0.1:{port}?x=1', status=3).stderr)
        with daemon() as server:
            refused = mill('monitor', f'udp://127.0.0.1:{port}', '--server', server.address, status=3)
        self.assertIn(b'--allow-url', refused.stderr)


if __name__ == '__main__':
    main()
