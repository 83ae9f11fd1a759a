"""Recordings of air: as heard, services, breaks, and joined files."""
import functools
import os
import pathlib

import support
import transport_stream as ts
from support import ffmpeg, mill, report, tone, wav

CALM = '--profile', 'atsc-a85-short'
MAIN = [(ts.AC3, 0x100, b'eng')]
PES_SECONDS = 0.096  # Three frames of AC-3, or four of MP2.


def write(path, *parts):
    pathlib.Path(path).write_bytes(b''.join(parts))
    return path


@functools.cache
def payload(lufs, dialnorm=-24, codec='ac3'):
    """PES_SECONDS of a tone, which may be repeated without a click."""
    flags = ('-dialnorm', dialnorm) if codec == 'ac3' else ()
    data = ffmpeg('-i', wav(tone((lufs, 0.4))), *flags, '-b:a', '192k', '-f', codec, '-').stdout
    return data[2304:4608]


def play(mux, *spots, count=20):
    """Each (LUFS, dialnorm) for 1.92 s."""
    return b''.join(mux.audio({0x100: payload(*spot)}, count, PES_SECONDS) for spot in spots)


def air(*spots, path='air.ts'):
    mux = ts.Multiplexer()
    return write(path, mux.tables(MAIN), play(mux, *spots))


def items(result):
    return [(s['segment']['name'], round(s['segment']['end_seconds'], 2), s['compliance']['verdict'])
            for s in result['segments']]


class HeardTest(support.TestCase):
    def test_figures_are_as_coded_and_as_heard(self):
        result, = report('check', air((-27, -27), (-16, -16), (-27, -27)), *CALM)
        self.assertGreater(result['loudness']['integrated_lufs'], -21)
        self.assertAlmostEqual(result['loudness']['heard_lufs'], -24, delta=0.2)
        self.assertEqual(result['dialnorm_changes'], [
            {'time_seconds': 1.92, 'dialnorm_lufs': -16}, {'time_seconds': 3.84, 'dialnorm_lufs': -27}])
        self.assertIn('dialnorm changes from -27 to -16 LKFS', result['warnings'])
        for command in ['measure'], ['check', *CALM]:
            self.assertEqual(mill(*command, 'air.ts').stdout.lower().count(b'dialnorm changes'), 1)
        played, = report('measure', 'air.ts', '--target-loudness', -31)
        self.assertAlmostEqual(played['loudness']['max_momentary_lufs'], -31, delta=0.2)
        mill('check', air((-24, -24), (-24, -31), (-24, -24)), *CALM, status=1)

    def test_an_advert_is_held_against_its_programme_as_heard(self):
        air((-24.3, -24), path='show.ts')
        mill('check', air((-18.6, -18)), *CALM, '--programme', 'show.ts')
        mill('check', air((-25.5, -27)), *CALM, '--programme', 'show.ts', status=1)

    def test_the_programme_loudness_of_xhe_aac_counts_as_dialnorm(self):
        mill('transcode', wav(tone((-16, 2))), '-o', 'a.m4a', '--codec', 'usac')
        result, = report('check', 'a.m4a', *CALM)
        self.assertEqual(result['compliance']['limits']['target_lufs'], -16)
        self.assertAlmostEqual(result['loudness']['heard_lufs'], -24, delta=0.2)

    def test_a_downmix_follows_the_mix_levels(self):
        wav(tone((0, 1), gains=(-200, -200, -20, -200, -200, -200)), mask=0x60f)
        for codec, flag in ('ac3', '-center_mixlev'), ('eac3', '-loro_cmixlev'):
            for level, lufs in (0.707, -23), (0.5, -26):
                ffmpeg('-i', 'in.wav', flag, level, '-f', codec, 'in')
                result, = report('check', 'in', *CALM, '--downmix', 'stereo', status=1)
                self.assertAlmostEqual(result['loudness']['integrated_lufs'], lufs, delta=0.2)


class TrackTest(support.TestCase):
    def test_services_are_listed_and_chosen(self):
        ffmpeg('-i', wav(tone((-24, 1)), 'a.wav'), '-i', wav(tone((-17, 1)), 'b.wav'),
               *'-map 0 -map 1 -map 0 -metadata:s:2 language=spa'.split(),
               '-program', 'title=News:program_num=11:st=0',
               '-program', 'title=Télé 2:program_num=12:st=1:st=2', 'mux.ts')
        listed, = report('inspect', 'mux.ts')
        self.assertEqual([(s['number'], s['name'], s['tracks']) for s in listed['services']],
                         [(11, 'News', [1]), (12, 'Télé 2', [2, 3])])
        self.assertIn(b'track 3, PID 258, spa', mill('inspect', 'mux.ts').stdout)
        mill('check', 'mux.ts', *CALM, '--service', 'news')
        mill('check', 'mux.ts', *CALM, '--service', 12, status=1)
        mill('check', 'mux.ts', *CALM, '--service', 'Télé 2', '--track', 2)
        self.assertIn('11 (News)', report('measure', 'mux.ts', '--service', 9, status=3)[0]['error']['message'])
        both, = report('check', 'mux.ts', *CALM, '--service', 12, '--all-tracks', status=1)
        self.assertEqual([p['compliance']['verdict'] for p in both['programmes']], ['FAIL', 'PASS'])

    def test_a_track_is_followed_to_another_codec_or_pid(self):
        aac = ffmpeg('-i', wav(tone((-24, 1.92))), '-f', 'adts', '-').stdout
        for pid, announced in (0x100, True), (0x100, False), (0x200, True):
            mux = ts.Multiplexer()
            parts = [mux.tables(MAIN), play(mux, (-24, -24)),
                     mux.tables([(ts.MP2, pid, b'eng')]) if announced else b'',
                     mux.audio({pid: payload(-24, codec='mp2')}, 20, PES_SECONDS),
                     mux.tables([(ts.ADTS, pid, b'eng')]) if announced else b'',
                     mux.audio({pid: aac}, 1, 91 * 1024 / 48000),
                     mux.tables(MAIN), play(mux, (-24, -24))]
            result, = report('check', write('air.ts', *parts), *CALM)
            self.assertAlmostEqual(result['audio']['duration_seconds'], 7.701, delta=0.001)

    def test_a_track_that_starts_late_is_found(self):
        mux = ts.Multiplexer()
        data = (mux.tables(MAIN) + play(mux, (-24, -24), count=400)
                + mux.tables(MAIN + [(ts.AC3, 0x101, b'spa')])
                + mux.audio({0x100: payload(-24), 0x101: payload(-15)}, 20, PES_SECONDS))
        write('air.ts', data)
        self.assertEqual(len(report('inspect', 'air.ts')[0]['tracks']), 2)
        mill('check', 'air.ts', *CALM, '--track', 2, status=1)
        for name in 'air.ts', '-':
            result, = report('check', name, *CALM, '--all-tracks', status=1, stdin=data)
            self.assertEqual([(p['audio']['language'], p['compliance']['verdict'])
                              for p in result['programmes']], [('eng', 'PASS'), ('spa', 'FAIL')])


class ClockTest(support.TestCase):
    def test_a_jump_is_a_splice_unless_time_went_by(self):
        def signalled(mux):
            mux.seconds += 3
            return mux.clock(splice=True)

        def unsignalled(mux):
            mux.seconds += 500
            return b''

        def lost(mux):
            return play(mux, (-24, -24), count=250)[:0]

        def dead(mux):
            return mux.audio({}, 250, PES_SECONDS)

        for jump, gap_seconds in (signalled, 0), (unsignalled, 0), (lost, 24), (dead, 24):
            with self.subTest(jump.__name__):
                mux = ts.Multiplexer(2 ** 33 / 90000 - 3)
                write('air.ts', mux.tables(MAIN), play(mux, (-24, -24)), jump(mux), play(mux, (-24, -24)))
                result, = report('check', 'air.ts', *CALM, status=1 if gap_seconds else 0)
                self.assertEqual(result['audio']['duration_seconds'], 3.84 + gap_seconds)

    def test_a_master_states_its_timecode(self):
        picture = '-f', 'lavfi', '-i', 'color=s=64x48:r=30000/1001:d=1'
        flags = '-c:v', 'mpeg2video', '-timecode', '01:00:59;20'
        ffmpeg('-i', wav(tone((-24, 1))), *picture, *flags, 'a.mov', *flags, 'a.mxf')
        for result in report('measure', 'a.mov', 'a.mxf'):
            self.assertEqual(result['covered']['start_timecode'], '01:00:59;20')

    def test_the_stream_tells_the_time(self):
        mux = ts.Multiplexer()
        write('air.ts', mux.tables(MAIN), play(mux, (-24, -24), count=125), mux.clock(),
              mux.time(61398, '000002'), play(mux, (-17, -24), count=42))
        write('log.csv', b'Air Time,Length,Title\n23:59:51,:08,News\n00:00:03,:03,Cars\n')
        result, = report('check', 'air.ts', *CALM, '--segments', 'log.csv', status=1)
        self.assertEqual(items(result), [('News', 8.8, 'PASS'), ('Cars', 15.8, 'FAIL')])


class BreakTest(support.TestCase):
    def test_each_advert_has_its_verdict_and_its_id(self):
        for start in 100, 2 ** 33 / 90000 - 3:
            mux = ts.Multiplexer(start)
            out = ts.splice_insert(1, start + 1.92, 5.76)
            cues = [out, out, ts.splice_insert(2, start + 8.5, 1), ts.cancellation(2),
                    *(ts.advert(n, start + 1.92 * n, 1.92, f'ABCD000{n}000H') for n in (1, 2, 3))]
            write('air.ts', mux.tables(MAIN), *map(mux.cue, cues),
                  play(mux, (-25.5, -24), (-19, -18), (-24, -31), (-22.5, -24), (-25.5, -24)))
            result, = report('check', 'air.ts', *CALM, '--breaks', status=1)
            self.assertEqual(items(result), [
                ('programme', 1.92, 'PASS'), ('ABCD0001000H', 3.84, 'PASS'),
                ('ABCD0002000H', 5.76, 'FAIL'), ('ABCD0003000H', 7.68, 'FAIL'),
                ('programme', 9.6, 'PASS')])
            above, = result['segments'][3]['compliance']['findings']
            self.assertEqual(above['rule'], 'programme')
        write('wide.profile', b'based_on = atsc-a85-short\nbreak_margin_lu = 3.5\n')
        result, = report('check', 'air.ts', '--profile', 'wide.profile', '--breaks', status=1)
        self.assertEqual(items(result)[3][2], 'PASS')

    def test_an_insert_may_have_its_own_clock(self):
        mux = ts.Multiplexer()
        parts = [mux.tables(MAIN), mux.cue(ts.splice_insert(1, 101.92, 1.92)), play(mux, (-24, -24))]
        for seconds, lufs in (7, -17), (103.84, -24):
            mux.seconds = seconds
            parts += [mux.clock(splice=True), play(mux, (lufs, -24))]
        result, = report('check', write('air.ts', *parts), *CALM, '--breaks', status=1)
        self.assertEqual(items(result), [('programme', 1.92, 'PASS'), ('break 1', 3.84, 'FAIL'),
                                         ('programme', 5.76, 'PASS')])

    def test_a_stream_without_cues_says_so(self):
        result, = report('check', air((-24, -24)), *CALM, '--breaks')
        self.assertIn('no cue', result['warnings'][0])


class JoinTest(support.TestCase):
    def joined(self, *flags, status=0):
        return report('check', 'day', '--join', *CALM, *flags, status=status)[0]['audio']

    def test_transport_streams_may_be_cut_anywhere(self):
        data = pathlib.Path(air(*[(-24, -24)] * 4)).read_bytes()
        half = len(data) // 2 + 77
        os.mkdir('day')
        write('day/0 read me.txt', b'Thursday\n' * 1000)
        write('day/1.ts', data[:half])
        write('day/2.txt', b'Thursday\n' * 1000)
        write('day/3.ts', data[half:])
        self.assertEqual(self.joined()['duration_seconds'], 7.68)
        self.assertEqual(self.joined('--start', 5)['duration_seconds'], 2.68)
        write('day/3.ts', data[half - 40000:])
        audio = self.joined()
        self.assertEqual((audio['duration_seconds'], len(audio['overlaps'])), (7.68, 1))
        write('day/3.ts', data[half + 40000:])
        audio = self.joined(status=1)
        self.assertEqual((audio['duration_seconds'], len(audio['gaps'])), (7.68, 1))

    def test_whole_files_are_placed_by_their_time_references(self):
        os.mkdir('day')
        wav(tone((-24, 2)))
        for name, seconds in ('0', 86397), ('1', 86398.5), ('2', 1.5):
            ffmpeg('-i', 'in.wav', '-write_bext', 1, '-metadata',
                   f'time_reference={round(seconds * 48000)}', f'day/{name}.wav')
        audio = self.joined(status=1)
        self.assertEqual(audio['duration_seconds'], 6.5)
        self.assertEqual(audio['overlaps'], [{'start_seconds': 1.5, 'end_seconds': 2}])
        self.assertEqual(audio['gaps'], [{'start_seconds': 3.5, 'end_seconds': 4.5}])

    def test_files_whose_clocks_start_anew_follow_one_another(self):
        wav(tone((-24, 1.92)))
        for kind in 'm4a', 'mkv', 'ts', 'flac':
            ffmpeg('-i', 'in.wav', 'a.' + kind)
            result, = report('check', 'a.' + kind, 'a.' + kind, '--join', *CALM)
            self.assertAlmostEqual(result['audio']['duration_seconds'], 3.84, delta=0.06)


if __name__ == '__main__':
    support.main()
