"""HLS and DASH: from a folder, a URL and an upload, with their cues and guards."""
import base64
import os
import pathlib
import re
import shutil
import struct
import threading
import time

import support
from storage_support import WebServer
from support import daemon, ffmpeg, mill, report, tone, wav

CALM = '--profile', 'atsc-a85-short'
HEAD = '#EXTM3U\n#EXT-X-VERSION:7\n#EXT-X-TARGETDURATION:2\n'
END = '#EXT-X-ENDLIST\n'
SPLICE = '#EXT-X-DISCONTINUITY\n'


def write(path, text):
    pathlib.Path(path).write_text(text)
    return path


def part(name, lufs=-24, kind='mpegts', *flags):
    """The lines of a media playlist for three seconds, in three segments."""
    source = '-i', wav(tone((lufs, 3))), *flags
    if kind == 'packed':
        ffmpeg(*source, '-f', 'segment', '-segment_time', 1.02, '-segment_list',
               f'{name}.m3u8', '-segment_format_options', 'write_id3v2=1', f'{name}%d.aac')
    else:
        ffmpeg(*source, '-f', 'hls', '-hls_time', 1.02, '-hls_list_size', 0,
               '-hls_segment_type', kind, '-hls_fmp4_init_filename', f'{name}.mp4', f'{name}.m3u8')
    os.remove('in.wav')
    return ''.join(line for line in pathlib.Path(f'{name}.m3u8').read_text().splitlines(True)
                   if line.startswith(('#EXTINF', '#EXT-X-MAP', '#EXT-X-BYTE')) or line[0] != '#')


def period(name, lufs=-24, attributes='', inside=''):
    ffmpeg('-i', wav(tone((lufs, 3))), '-seg_duration', 1, '-init_seg_name', f'{name}.m4s',
           '-media_seg_name', f'{name}$Number%03d$.m4s', 'one.mpd')
    sets = re.search('<AdaptationSet.*</AdaptationSet>', pathlib.Path('one.mpd').read_text(), re.S)
    return f'<Period duration="PT3S" {attributes}>{inside}{sets[0]}</Period>'


def manifest(*periods):
    return write('show.mpd', f'<?xml version="1.0"?><MPD type="static">{"".join(periods)}</MPD>')


def time_signal(segmentation_type, ad_id=b'ABCD0123000H'):
    descriptor = b'CUEI\0\0\0\2\x7f\xbf\x03\x0c' + ad_id + bytes([segmentation_type, 1, 1])
    body = bytes(7) + b'\xff\xf0\x01\x06\x7f\0' + bytes([len(descriptor) + 2, 2, len(descriptor)])
    section = struct.pack('>BH', 0xfc, 0x3000 | len(body + descriptor) + 4) + body + descriptor
    crc = 0xffffffff
    for byte in section:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ (0x104c11db7 if crc >> 31 else 0)
    return section + struct.pack('>I', crc)


def error_of(*args):
    return report('measure', *args, status=3)[0]['error']


class Case(support.TestCase):
    def assert_items(self, path, *wanted):
        """Each is (start to the second, kind, verdict); returns the segments."""
        segments = report('check', path, *CALM, '--breaks', status=1)[0]['segments']
        self.assertEqual([(round(s['segment']['start_seconds']), s['segment']['kind'],
                           s['compliance']['verdict']) for s in segments], list(wanted))
        return [s['segment'] for s in segments]

    def assert_loud_middle(self, path, kind):
        return self.assert_items(path, (0, 'PROGRAMME', 'PASS'), (3, kind, 'FAIL'),
                                 (6, 'PROGRAMME', 'PASS'))[1]


class Segments(Case):
    def test_every_kind_is_read_whole_and_a_missing_one_is_a_gap(self):
        for name, *how in [('ts', 'mpegts'), ('cmaf', 'fmp4'), ('raw', 'packed'),
                           ('dolby', 'fmp4', '-c:a', 'eac3', '-dialnorm', -24)]:
            lines = part(name, -24, *how)
            whole, = report('check', f'{name}.m3u8', *CALM)
            self.assertAlmostEqual(whole['audio']['duration_seconds'], 3, delta=0.05)
            self.assertNotIn('warnings', whole, name)
            for index, file in enumerate(re.findall('^[^#].*', lines, re.M)):
                for fault in None, b'', b'<html>Bad gateway</html>':
                    with self.subTest(file=file, fault=fault):
                        os.rename(file, 'kept')
                        if fault is not None:
                            pathlib.Path(file).write_bytes(fault)
                        audio = report('check', f'{name}.m3u8', *CALM, status=1)[0]['audio']
                        os.replace('kept', file)
                        self.assertAlmostEqual(audio['duration_seconds'], 3, delta=0.1)
                        self.assertAlmostEqual(audio['gaps'][0]['start_seconds'], index, delta=0.1)

    def test_a_segment_that_is_cut_short_is_no_pass(self):
        for kind in 'mpegts', 'fmp4', 'packed':
            for file in re.findall('^[^#].*', part(kind, -24, kind), re.M)[1:]:
                whole = pathlib.Path(file).read_bytes()
                pathlib.Path(file).write_bytes(whole[:len(whole) // 2 | 1])
                mill('check', f'{kind}.m3u8', *CALM, status=1)
                pathlib.Path(file).write_bytes(whole)

    def test_byte_ranges_give_the_same_audio(self):
        for kind in 'mpegts', 'fmp4':
            part('many', -24, kind)
            self.assertIn('BYTERANGE', part('one', -24, kind, '-hls_flags', 'single_file'))
            self.assertEqual(mill('decode', 'one.m3u8', '-o', '-').stdout,
                             mill('decode', 'many.m3u8', '-o', '-').stdout)

    def test_the_coding_may_change_at_a_discontinuity(self):
        lines = [part('a'), part('b', -24, 'mpegts', '-c:a', 'ac3', '-ar', 44100),
                 part('c', -24, 'fmp4')]
        result, = report('measure', write('all.m3u8', HEAD + SPLICE.join(lines) + END))
        self.assertAlmostEqual(result['audio']['duration_seconds'], 9, delta=0.12)
        self.assertAlmostEqual(result['loudness']['integrated_lufs'], -24, delta=0.2)
        self.assertNotIn('gaps', result['audio'])

    def test_a_log_meets_the_playlists_own_clock(self):
        write('all.m3u8', HEAD + '#EXT-X-PROGRAM-DATE-TIME:2026-12-25T04:59:57Z\n'
              + part('a') + SPLICE + part('b', -17) + END)
        write('log.csv', 'Title,Air Time,Length\nNews,11:59:57 PM,:03\nCars,12:00:00 AM,:03\n')
        segments = report('check', 'all.m3u8', *CALM, '--segments', 'log.csv',
                          '--time-zone', '-05:00', status=1)[0]['segments']
        self.assertEqual([(s['segment']['start_clock'], s['compliance']['verdict']) for s in segments],
                         [('2026-12-24 23:59:57.000-05:00', 'PASS'),
                          ('2026-12-25 00:00:00.000-05:00', 'FAIL')])

    def test_encryption_is_refused_by_name(self):
        write('key.m3u8', HEAD + '#EXT-X-KEY:METHOD=SAMPLE-AES,URI="k"\n' + part('a') + END)
        manifest(period('p').replace('<Representation', '<ContentProtection value="cbcs"/><Representation'))
        for path, name in ('key.m3u8', 'SAMPLE-AES'), ('show.mpd', 'cbcs'):
            self.assertEqual(error_of(path)['code'], 'UNIMPLEMENTED')
            self.assertIn(name, error_of(path)['message'])


class Cues(Case):
    def test_each_dialect_of_hls_marks_the_same_break(self):
        a, b, c = part('a'), part('b', -17), part('c')
        date = '#EXT-X-DATERANGE:ID="1",START-DATE="2026-01-01T00:00:03.03Z",'
        signal = time_signal(0x30)
        for out, back, kind in [
                ('#EXT-X-CUE-OUT:3.03\n', '', 'BREAK'),
                ('#EXT-X-CUE-OUT:DURATION=2\n', '#EXT-X-CUE-IN\n', 'BREAK'),
                ('#EXT-X-CUE-OUT-CONT:ElapsedTime=7,Duration=10.03\n', '', 'BREAK'),
                ('#EXT-X-CUE:TYPE="SpliceOut",DURATION=3.03\n', '', 'BREAK'),
                ('#EXT-X-SCTE35:CUE="",CUE-OUT=YES\n', '#EXT-X-SCTE35:CUE="",CUE-IN=YES\n', 'BREAK'),
                (date + 'SCTE35-OUT=0xFC\n', date + 'DURATION=3.03,SCTE35-IN=0xFC\n', 'BREAK'),
                (date + f'PLANNED-DURATION=3.03,SCTE35-OUT=0x{signal.hex()}\n', '', 'ADVERT'),
                (f'#EXT-OATCLS-SCTE35:{base64.b64encode(signal).decode()}\n#EXT-X-CUE-OUT:3\n',
                 '#EXT-X-CUE-IN\n', 'ADVERT')]:
            with self.subTest(out):
                write('all.m3u8', HEAD + '#EXT-X-PROGRAM-DATE-TIME:2026-01-01T00:00:00Z\n'
                      + a + SPLICE + out + b + SPLICE + back + c + END)
                item = self.assert_loud_middle('all.m3u8', kind)
                self.assertEqual(item.get('ad_id'), 'ABCD0123000H' if kind == 'ADVERT' else None)

    def test_each_advert_of_a_break_has_its_own_verdict(self):
        quiet = part('a')
        write('all.m3u8', HEAD + SPLICE.join([quiet, '#EXT-X-CUE-OUT\n' + quiet, part('b', -17),
                                              '#EXT-X-CUE-IN\n' + quiet]) + END)
        self.assert_items('all.m3u8', (0, 'PROGRAMME', 'PASS'), (3, 'ADVERT', 'PASS'),
                          (6, 'ADVERT', 'FAIL'), (9, 'PROGRAMME', 'PASS'))

    def test_dash_marks_it_by_events_or_by_periods(self):
        show = period('a')
        self.assert_loud_middle(manifest(show, period('b', -17), show), 'ADVERT')
        stream = ('<EventStream schemeIdUri="urn:scte:scte35:%s" timescale="10">'
                  '<Event duration="30">%s</Event></EventStream>')
        binary = base64.b64encode(time_signal(0x30)).decode()
        for events, kind in [
                (stream % ('2014:xml+bin', f'<s:Signal><s:Binary>{binary}</s:Binary></s:Signal>'), 'ADVERT'),
                (stream % ('2013:xml', '<SpliceInfoSection><SpliceInsert outOfNetworkIndicator="true"/>'
                           '</SpliceInfoSection>'), 'BREAK')]:
            self.assert_loud_middle(manifest(show, period('b', -17, inside=events), show), kind)

    def test_an_event_may_be_in_a_segment(self):
        lines = [part('a', -24, 'fmp4'), part('b', -17, 'fmp4'), part('c', -24, 'fmp4')]
        body = (bytes(4) + b'urn:scte:scte35:2013:bin\0\0' + struct.pack('>4I', 10, 0, 30, 1)
                + time_signal(0x30))
        segment = pathlib.Path('b0.m4s')
        segment.write_bytes(struct.pack('>I4s', len(body) + 8, b'emsg') + body + segment.read_bytes())
        self.assert_loud_middle(write('all.m3u8', HEAD + SPLICE.join(lines) + END), 'ADVERT')


class Places(Case):
    def setUp(self):
        super().setUp()
        os.mkdir('show')
        os.chdir('show')
        part('en')
        part('es', -19)
        write('video.m3u8', HEAD + '#EXTINF:3,\nvideo.ts\n' + END)
        write('video.ts', 'G' * 376)
        write('master.m3u8', '#EXTM3U\n' + ''.join(
            f'#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",LANGUAGE="{name}",URI="{name}.m3u8"\n'
            for name in ('en', 'es')) + '#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"\nvideo.m3u8\n')
        os.chdir('..')

    def test_a_folder_a_url_and_an_upload_agree_and_no_video_is_fetched(self):
        def figures(*args):
            result, = report('measure', *args, '--all-tracks')
            self.assertRegex(' '.join(result['programmes'][1]['warnings']), '5.0 LU')
            return [one['loudness'] for one in result['programmes']]
        local = figures('show')
        with WebServer() as web, daemon() as mill_daemon:
            self.assertEqual(figures(web.url + '/show/master.m3u8'), local)
            self.assertEqual(figures('show/master.m3u8', '--server', mill_daemon.address), local)
        self.assertEqual([path for _, path in web.requests if 'video' in path], [])

    def test_segments_are_fetched_several_at_a_time_from_where_a_redirect_led(self):
        together, lock, now = [0], threading.Lock(), set()

        def meddle(request):
            if request.path == '/latest':
                return request.answer(302, Location='/show/en.m3u8')
            with lock:
                now.add(request)
                together[0] = max(together[0], len(now))
            time.sleep(0.2 if request.path.endswith('.ts') else 0)
            now.discard(request)
        with WebServer(meddle) as web:
            mill('check', web.url + '/latest', *CALM)
        self.assertGreater(together[0], 1)

    def test_a_remote_playlist_names_no_local_file(self):
        local = os.path.abspath('show/en0.ts')
        with WebServer() as web:
            for name in f'file://{local}', f'FILE:{local}', 's3://media/en0.ts':
                write('bad.m3u8', HEAD + f'#EXTINF:1,\n{name}\n' + END)
                self.assertEqual(error_of(web.url + '/bad.m3u8')['code'], 'PERMISSION_DENIED')
            # A bare path is one on the server.
            write('bad.m3u8', HEAD + '#EXTINF:1,\n/not/served.ts\n' + END)
            self.assertEqual(error_of(web.url + '/bad.m3u8')['code'], 'NOT_FOUND')
            self.assertIn(('GET', '/not/served.ts'), web.requests)

    def test_a_daemon_keeps_a_playlist_to_its_root_and_its_urls(self):
        shutil.copy('show/en0.ts', 'outside.ts')
        with WebServer() as web, daemon('--media-root', 'show', '--state', 'state') as served:
            server = '--server', served.address
            for name in '../outside.ts', '%2e%2e/outside.ts', os.path.abspath('outside.ts'), \
                    web.url + '/outside.ts':
                write('show/bad.m3u8', HEAD + f'#EXTINF:1,\nen0.ts\n#EXTINF:1,\n{name}\n' + END)
                batch = mill('jobs', 'submit', 'measure', 'bad.m3u8', *server).stdout.decode().strip()
                result, = report('jobs', 'result', batch, '--wait', *server, status=3)
                self.assertEqual(result['error']['code'], 'PERMISSION_DENIED', name)
            # What an upload names is not looked for in the root.
            text = HEAD + '#EXTINF:1,\nen0.ts\n' + END
            result, = report('measure', '-', *server, stdin=text.encode(), status=3)
            self.assertEqual(result['error']['code'], 'NOT_FOUND')
            self.assertEqual(web.requests, [])

    def test_nesting_and_size_are_limited(self):
        write('loop.m3u8', '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nloop.m3u8\n')
        self.assertIn('only media playlists', error_of('loop.m3u8')['message'])
        manifest('<Period duration="P900D"><AdaptationSet contentType="audio"><Representation>'
                 '<SegmentTemplate media="$Number$" duration="1"/></Representation></AdaptationSet></Period>')
        self.assertIn('500000 segments', error_of('show.mpd')['message'])
        write('gone.m3u8', HEAD + '#EXTINF:1,\nshow/en0.ts\n' + '#EXTINF:1,\ngone.ts\n' * 99 + END)
        self.assertIn('50 in a row', error_of('gone.m3u8')['message'])


if __name__ == '__main__':
    support.main()
