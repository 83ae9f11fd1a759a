"""Dialogue loudness: the detector on real speech, stems, and doubt."""
import numpy as np

import support
from support import RATE, mill, report, samples, tone, wav


def speech(times=1):
    """At -23 LUFS in one channel, four seconds each time."""
    mill('transcode', support.EXAMPLES / 'speech-als.mp4', '-o', 'speech.wav', '--overwrite',
         '--downmix', 'mono', '--sample-rate', RATE, '--bits', 24, '--target', -23)
    return np.tile(samples('speech.wav', 1)[:, 0], times)


def chords(seconds, db):
    time = np.arange(round(seconds * RATE)) / RATE
    root = 110 * 2 ** (np.array([0, 5, 7, 3])[time.astype(int) % 4] / 12)
    wave = sum(np.sin(2 * np.pi * root * ratio * harmonic * time) / harmonic
               for ratio in (1, 1.5, 2.52) for harmonic in range(1, 12))
    return wave * 10 ** (db / 20) / wave.std()


def measure(planes, *flags):
    return report('measure', wav(np.column_stack(planes)), '--dialogue', *flags)[0]


class DetectorTest(support.TestCase):

    def test_speech_alone_reads_as_its_integrated_loudness_at_any_levels(self):
        line, pause = speech(), np.zeros(RATE)
        result = measure([np.concatenate([line / 3, pause, line, pause, line / 2])])
        self.assertEqual(result['loudness']['dialogue_lufs'], result['loudness']['integrated_lufs'])
        self.assertEqual([(round(passage['start_seconds']), round(passage['end_seconds']))
                          for passage in result['speech']], [(0, 4), (5, 9), (10, 14)])

    def test_loud_music_between_passages_is_left_out(self):
        line = speech()
        loudness = measure([np.concatenate([chords(4, -13), line, chords(4, -13), line])])['loudness']
        self.assertAlmostEqual(loudness['dialogue_lufs'], -23, delta=0.5)
        self.assertAlmostEqual(loudness['dialogue_percent'], 50, delta=6)

    def test_a_clean_centre_is_heard_through_much_louder_sides(self):
        line = speech(2)
        music = chords(len(line) / RATE, -13)
        silence = 0 * line
        for planes in [music, music[::-1], line], [line, line, silence]:
            self.assertGreater(measure(planes + [silence] * 3)['loudness']['dialogue_percent'], 90)


class StemTest(support.TestCase):

    def setUp(self):
        super().setUp()
        # No detector takes this for speech.
        self.stem = wav(tone((-80, 2), (-24, 3), (-80, 3)), path='stem.wav')
        self.mix = wav(tone((-12, 2), (-24, 3), (-12, 3)), path='mix.wav')

    def test_it_stands_for_the_detector_in_each_command(self):
        result = report('check', self.mix, '--profile', 'atsc-a85', '--dialogue-stem', self.stem)[0]
        self.assertEqual(result['speech'], [{'start_seconds': 2, 'end_seconds': 5}])
        self.assertEqual(result['compliance']['basis'], 'DIALOGUE')
        self.assertAlmostEqual(result['compliance']['judged_lufs'], -24, delta=0.05)
        self.assertNotIn('warnings', result)
        excerpt = report('measure', self.mix, '--start', 3, '--dialogue-stem', self.stem)[0]
        self.assertEqual(excerpt['speech'], [{'start_seconds': 3, 'end_seconds': 5}])
        mill('fix', self.mix, '--profile', 'netflix', '--dialogue-stem', self.stem, '-o', 'fixed.wav')
        self.assertAlmostEqual(report('measure', 'fixed.wav', '--dialogue-stem', self.stem)[0]
                               ['loudness']['dialogue_lufs'], -27, delta=0.1)

    def test_a_stem_that_does_not_fit(self):
        short = wav(tone((-24, 3)), path='short.wav')
        self.assertIn('stem lasts 3.0 s', report('measure', self.mix, '--dialogue-stem', short)[0]['warnings'][0])
        silent = wav(np.zeros((RATE, 1)), path='silent.wav')
        self.assertIn(b'no measurable', mill('measure', self.mix, '--dialogue-stem', silent, status=3).stderr)
        mill('measure', self.mix, short, '--dialogue-stem', self.stem, status=2)


class DoubtTest(support.TestCase):

    def check(self, other_db, other_seconds, status):
        path = wav(np.concatenate([speech(), chords(other_seconds, other_db)])[:, None])
        return report('check', path, '--profile', 'atsc-a85', status=status)[0]

    def test_near_the_fall_back_share_the_other_verdict_is_given(self):
        for seconds, basis, status, other in (19, 'FULL_MIX', 0, 'FAIL'), (27, 'DIALOGUE', 1, 'PASS'):
            result = self.check(-17, seconds, status)
            compliance = result['compliance']
            self.assertIn(compliance['doubt'], result['warnings'])
            self.assertEqual(compliance['other_basis']['basis'], basis)
            self.assertEqual(compliance['other_basis']['verdict'], other)

    def test_the_same_verdict_is_not_repeated_and_a_clear_share_draws_no_doubt(self):
        compliance = self.check(-23, 19, 0)['compliance']
        self.assertIn('unsure', compliance['doubt'])
        self.assertNotIn('other_basis', compliance)
        self.assertNotIn('doubt', self.check(-17, 4, 0)['compliance'])


if __name__ == '__main__':
    support.main()
