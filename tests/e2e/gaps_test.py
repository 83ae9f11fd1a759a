"""Missing time stays missing, and each stretch keeps its own dialnorm."""
import pathlib

import support
from support import ffmpeg, mill, report, tone, wav

CALM = '--profile', 'atsc-a85-short'
CODINGS = {
    'aac.mkv': '-c:a aac', 'opus.webm': '', 'pcm.mkv': '-c:a pcm_s16le',
    'aac.mp4': '', 'ac3.mp4': '-c:a ac3 -dialnorm -24', 'aac.ts': '-c:a aac',
    'latm.ts': '-c:a aac -mpegts_flags latm', 'mp2.ts': '', 'aac.flv': '-c:a aac',
    'fragments.mp4': '-movflags empty_moov -frag_duration 500000'}


def outputs(codings, *flags):
    return [word for name, coding in codings.items()
            for word in (*coding.split(), *flags, name)]


def failures(result):
    return [f for f in result['compliance'].get('findings', [])
            if f['rule'] == 'damage']


class GapTest(support.TestCase):
    def test_a_hole_is_damaged_silence_in_every_container(self):
        hole = '-af', r'aselect=not(between(t\,1.5\,2.5))'
        ffmpeg('-i', wav(tone((-24, 5))), *outputs(CODINGS, *hole))
        for result in report('check', *CODINGS, *CALM, status=1):
            with self.subTest(result['input']):
                self.assertAlmostEqual(result['audio']['duration_seconds'], 5, delta=0.06)
                gap, = failures(result)
                self.assertAlmostEqual(gap['time_seconds'], 1.5, delta=0.11)
                self.assertAlmostEqual(gap['end_seconds'], 2.5, delta=0.11)

    def test_whole_files_have_no_gap(self):
        codings = {**CODINGS, 'a.ogg': '', 'low.ogg': '-ar 8000', 'a.opus': '',
                   'a.oga': '', 'vorbis.mkv': '', 'a.wma': '', 'mp3.avi': '',
                   'pcm.avi': '-c:a pcm_s16le', 'a.mpg': '', 'mp3.flv': '-ar 44100',
                   'pcm.mov': '-c:a pcm_s24le', 'dts.ts': '-c:a dca -strict -2'}
        ffmpeg('-i', wav(tone((-24, 1), (None, 0.3), (-24, 2))), *outputs(codings))
        for result in report('measure', *codings):
            with self.subTest(result['input']):
                self.assertNotIn('missing', str(result.get('warnings')))
                self.assertAlmostEqual(result['audio']['duration_seconds'], 3.3, delta=0.1)

    def test_audio_that_starts_after_the_pictures_is_not_damaged(self):
        ffmpeg('-i', wav(tone((-24, 2))), '-f', 'lavfi', '-i', 'color=s=32x32:d=2', '-c:v', 'libx264',
               '-movflags', 'empty_moov', '-frag_duration', 500000, 'a.mp4')
        mill('check', 'a.mp4', *CALM)

    def test_an_excerpt_after_a_hole_is_in_its_place(self):
        hole = '-af', r'aselect=not(between(t\,1\,2))'
        ffmpeg('-i', wav(tone((-40, 4), (-24, 2))), *outputs(CODINGS, *hole))
        mill('check', *CODINGS, *CALM, '--start', 4.1, '--duration', 1.5)

    def test_a_clock_that_wraps_or_starts_anew_is_no_gap(self):
        wav(tone((-24, 4)))
        for name, offset in ('a.ts', 0), ('wraps.ts', 2 ** 33 / 90000 - 3):
            ffmpeg('-i', 'in.wav', '-output_ts_offset', offset, name)
        pathlib.Path('twice.ts').write_bytes(pathlib.Path('a.ts').read_bytes() * 2)
        for name, seconds in ('wraps.ts', 4), ('twice.ts', 8):
            result, = report('measure', name)
            self.assertAlmostEqual(result['audio']['duration_seconds'], seconds, delta=0.1)

    def test_a_segment_is_judged_by_its_own_dialnorm(self):
        for kind in 'ac3', 'eac3':
            pathlib.Path('air').write_bytes(b''.join(
                ffmpeg('-i', wav(tone((lufs, 1.6))), '-dialnorm', dialnorm,
                       '-frames:a', 50, '-f', kind, '-').stdout
                for lufs, dialnorm in ((-24, -24), (-24, -31), (-19, -19))))
            pathlib.Path('log.csv').write_text(
                'name,start,duration\na,0,1.6\nb,1.6,1.6\nc,3.2,1.6\n')
            result, = report('check', 'air', *CALM, '--segments', 'log.csv', status=1)
            self.assertEqual([s['compliance']['verdict'] for s in result['segments']],
                             ['PASS', 'FAIL', 'PASS'])


if __name__ == '__main__':
    support.main()
