"""xHE-AAC output, ladders, and DRC sets in a stream or beside it."""
import pathlib
import re
import struct
import xml.etree.ElementTree

import numpy as np

import support
from support import RATE, ffmpeg, mill, report, samples, tone, wav

SETS = {'night': -24, 'noisy': -16, 'limited': -16}


def noise(*parts, channels=2):
    """Dull noise in parts of (dBFS, seconds)."""
    level = np.concatenate([np.full(round(seconds * RATE), 10 ** (db / 20)) for db, seconds in parts])
    white = np.random.default_rng(1).standard_normal((len(level) + 8, channels))
    dull = sum(white[i:i + len(level)] for i in range(8)) / 8 ** 0.5
    return dull * level[:, None]


def wide():
    return wav(noise((-40, 4), (-20, 4), (-36, 4)))


def usac(source, output, *flags):
    return report('transcode', source, '-o', output, '--codec', 'usac', *flags)[0]


def measure(path, *flags):
    return report('measure', path, *flags)[0]


class StreamTest(support.TestCase):

    def test_each_container_has_the_audio_and_its_measured_loudness(self):
        source = wav(noise((-20, 4.3)))
        for name in 'out.m4a', 'out.cmfa', 'out.loas':
            for rate in '32k', '96k':
                with self.subTest(name=name, rate=rate):
                    usac(source, name, '--bitrate', rate, '--overwrite')
                    result = measure(name)
                    self.assertEqual(result['audio']['codec'], 'usac')
                    self.assertNotIn('warnings', result)
                    if name != 'out.loas':
                        self.assertEqual(int(result['audio']['frames']), round(4.3 * RATE))
                    sources = {declared['source'] for declared in result['declared']}
                    self.assertEqual(sources, {'loudnessInfo'} | ({'ludt'} if name != 'out.loas' else set()))
                    for declared in result['declared']:
                        for figure, step in ('integrated_lufs', 0.15), ('true_peak_dbtp', 0.05):
                            self.assertAlmostEqual(
                                declared['loudness'][figure], result['loudness'][figure], delta=step)

    def test_a_movie_keeps_its_video_and_lists_the_playout_frames(self):
        ffmpeg('-f', 'lavfi', '-i', 'color=s=64x48:r=10:d=5', '-i', wav(noise((-20, 5))),
               '-c:v', 'mpeg4', '-g', 1, '-c:a', 'alac', 'in.mp4')
        self.assertNotIn('warnings', usac('in.mp4', 'out.mp4', '--bitrate', '96k'))
        movie = pathlib.Path('out.mp4').read_bytes()
        self.assertIn(b'mp4v', movie)
        self.assertIn(b'stss' + struct.pack('>5I', 0, 3, 1, 95, 189), movie)
        self.assertNotIn(b'sgpd', movie)
        # What the ISO reference decoder needs.
        self.assertIn(b'iods', movie)
        self.assertIn(b'tlou\0', movie)

    def test_another_rate_is_resampled_with_a_warning(self):
        result = usac(wav(tone((-20, 1), rate=96000), rate=96000), 'out.m4a')
        self.assertEqual(result['after']['audio']['sample_rate'], 48000)
        self.assertIn('resampled', result['warnings'][0])

    def test_refusals(self):
        source = wav(tone((-20, 1)))
        for flags, status, words in [
                (['-o', 'a.m4a', '--codec', 'usac', '--bitrate', '8k'], 3, b'12 to 384 kbit/s'),
                (['-o', 'a.m4a', '--drc'], 3, b'cannot carry DRC sets'),
                (['-o', 'a.m4a', '--bitrate', '32k,64k'], 2, b'ladder'),
                (['-o', 'a.mpd', '--bitrate', '32k,32000'], 2, b'twice')]:
            self.assertIn(words, mill('transcode', source, *flags, status=status).stderr)
        self.assertEqual([path.name for path in pathlib.Path().iterdir()], ['in.wav'])


class DrcTest(support.TestCase):

    def check_sets(self, path):
        plain = measure(path)['loudness']
        for effect, target in SETS.items():
            result = measure(path, '--drc-effect', effect, '--target-loudness', target)
            self.assertNotIn('warnings', result)
            heard = result['loudness']
            self.assertLess(heard['range_lu'], plain['range_lu'] - 5)
            self.assertAlmostEqual(heard['integrated_lufs'], target, delta=0.15)
            self.assertLess(heard['true_peak_dbtp'], -0.5)

    def test_in_the_stream(self):
        for rate in '32k', '96k':
            usac(wide(), 'out.m4a', '--bitrate', rate, '--drc', '--overwrite')
            self.check_sets('out.m4a')

    def test_in_a_track_beside_any_codec(self):
        for name, codec in ('a.m4a', 'aac'), ('b.m4a', 'als'), ('c.mov', 'pcm'):
            with self.subTest(codec):
                mill('transcode', wide(), '-o', name, '--codec', codec)
                before = measure(name)['loudness']
                mill('tag', name, '--in-place', '--drc')
                self.assertEqual(measure(name)['loudness'], before)
                self.check_sets(name)
                self.assertNotIn(b'rror', ffmpeg('-i', name, '-f', 'null', '-').stderr)
        self.assertIn(b'already', mill('tag', 'a.m4a', '--in-place', '--drc', status=3).stderr)
        mill('tag', 'a.m4a', '--in-place')
        self.check_sets('a.m4a')

    def test_an_excerpt_gets_the_gains_of_its_place(self):
        mill('transcode', wide(), '-o', 'a.m4a', '--codec', 'als')
        mill('tag', 'a.m4a', '--in-place', '--drc')
        mill('decode', 'a.m4a', '--drc-effect', 'night', '--format', 'f32', '-o', 'all.wav')
        mill('decode', 'a.m4a', '--drc-effect', 'night', '--format', 'f32', '--start', 3.7, '-o', 'part.wav')
        np.testing.assert_allclose(samples('part.wav'), samples('all.wav')[round(3.7 * RATE):], atol=1e-5)

    def test_a_loud_start_has_its_gain_from_the_first_sample(self):
        source = wav(tone((-1, 3)))
        usac(source, 'a.m4a', '--drc', '--bitrate', '32k')
        mill('transcode', source, '-o', 'b.m4a', '--codec', 'als')
        mill('tag', 'b.m4a', '--in-place', '--drc')
        for name in 'a.m4a', 'b.m4a':
            self.assertLess(measure(name, '--drc-effect', 'night')['loudness']['true_peak_dbtp'], -13)

    def test_wave_has_no_place_for_them(self):
        self.assertIn(b'DRC', mill('tag', wide(), '--in-place', '--drc', status=3).stderr)


class LadderTest(support.TestCase):

    def make(self, name, *flags):
        made = usac(wav(noise((-30, 5))), f'out/{name}', '--bitrate', '32k,96k', '--normalize', 'ebu-r128', *flags)
        ids = set()
        for rung in sorted(pathlib.Path('out').glob('*.mp4')):
            result = measure(rung)
            off = result['loudness']['integrated_lufs'] - made['after']['loudness']['integrated_lufs']
            self.assertEqual(abs(off) > 0.1, f'{rung.stem[-3:-1]}000 bit/s' in str(made.get('warnings')))
            heard = measure(rung, '--target-loudness', -23)
            self.assertAlmostEqual(heard['loudness']['integrated_lufs'], -23, delta=0.15)
            self.assertEqual(int(result['audio']['frames']), 5 * RATE)
            properties = report('inspect', rung)[0]['tracks'][0]['properties']
            ids |= {fact['value'] for fact in properties if fact['name'] == 'stream_id'}
        self.assertEqual(len(ids), 2)

    def test_hls_segments_are_aligned_and_cover_their_files(self):
        self.make('a b.m3u8')
        master = pathlib.Path('out/a b.m3u8').read_text()
        self.assertEqual(re.findall(r'(?m)^[^#\n]+$', master), ['a%20b-32k.m3u8', 'a%20b-96k.m3u8'])
        for rung in '32k', '96k':
            text = pathlib.Path(f'out/a b-{rung}.m3u8').read_text()
            media = pathlib.Path(f'out/a b-{rung}.mp4').read_bytes()
            self.assertEqual(re.findall(r'EXTINF:([\d.]+)', text), ['2.005333', '2.005333', '0.989333'])
            ranges = [(int(at), int(size)) for size, at in re.findall(r'X-BYTERANGE:(\d+)@(\d+)', text)]
            self.assertEqual({media[at + 4:at + 8] for at, _ in ranges}, {b'moof'})
            self.assertEqual([sum(part) for part in ranges], [at for at, _ in ranges[1:]] + [len(media)])

    def test_dash_through_a_daemon(self):
        with support.daemon() as server:
            self.make('<a>.mpd', '--server', server.address)
        root = xml.etree.ElementTree.parse('out/<a>.mpd').getroot()
        self.assertEqual([url.text for url in root.findall('.//{*}BaseURL')],
                         ['%3Ca%3E-32k.mp4', '%3Ca%3E-96k.mp4'])
        first, last = map(int, root.find('.//{*}SegmentBase').get('indexRange').split('-'))
        index = pathlib.Path('out/<a>-32k.mp4').read_bytes()[first:last + 1]
        self.assertEqual(index[:8], struct.pack('>I4s', len(index), b'sidx'))

    def test_a_switch_between_rungs_has_no_click(self):
        usac(wav(tone((-20, 7))), 'out/a.m3u8', '--bitrate', '32k,96k')
        pieces = {}
        for rung in '32k', '96k':
            media = pathlib.Path(f'out/a-{rung}.mp4').read_bytes()
            ranges = re.findall(r'X-BYTERANGE:(\d+)@(\d+)', pathlib.Path(f'out/a-{rung}.m3u8').read_text())
            pieces[rung] = [media[:media.index(b'sidx') - 4]]
            pieces[rung] += [media[int(at):int(at) + int(size)] for size, at in ranges]
        pathlib.Path('played.mp4').write_bytes(b''.join(
            pieces[rung][i] for i, rung in enumerate(['32k', '32k', '96k', '32k', '96k'])))
        mill('decode', 'played.mp4', '--format', 'f32', '-o', 'played.wav')
        error = (samples('played.wav') - samples('in.wav'))[RATE:-RATE // 2]
        self.assertLess(np.abs(error).max(), 0.01)

    def test_a_file_in_the_way_stops_all(self):
        pathlib.Path('a-96k.mp4').write_text('mine')
        mill('transcode', wav(tone((-20, 1))), '-o', 'a.m3u8', '--bitrate', '32k,96k', status=3)
        self.assertEqual(sorted(path.name for path in pathlib.Path().iterdir()), ['a-96k.mp4', 'in.wav'])


if __name__ == '__main__':
    support.main()
