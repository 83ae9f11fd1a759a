"""Choosing tracks, and combining and splitting their channels."""
import pathlib

import numpy as np

import support
from support import ffmpeg, mill, report, samples, tone, wav

SURROUND = (-28, -28, -24, -6, -30, -30)  # -23 LUFS, whatever the LFE.
NAMES = 'L,R,C,LFE,Ls,Rs'


def stems(gains=SURROUND):
    return [wav(tone((gain, 2), gains=(0,)), '%d.wav' % index)
            for index, gain in enumerate(gains)]


def as_tracks(files, name, *flags):
    inputs = [word for file in files for word in ('-i', file)]
    maps = [word for index in range(len(files)) for word in ('-map', index)]
    ffmpeg(*inputs, *maps, *flags, name)
    return name


class ProgrammesTest(support.TestCase):
    def assert_loudness(self, result, lufs):
        self.assertAlmostEqual(result['loudness']['integrated_lufs'], lufs, delta=0.1)

    def test_tracks_are_listed_chosen_or_all_measured(self):
        for name, codec in ('a.mka', 'flac'), ('a.mp4', 'ac3'), ('a.ts', 'mp2'):
            as_tracks(stems((-20, -30)), name, '-c:a', codec,
                      '-metadata:s:a:1', 'language=deu')
            tracks = report('inspect', name)[0]['tracks']
            self.assertEqual([each.get('language') for each in tracks], [None, 'deu'])
            first, = report('measure', name)
            self.assert_loudness(first, -23)
            self.assertIn('2 audio tracks', first['warnings'][0])
            second, = report('measure', name, '--track', 2)
            self.assert_loudness(second, -33)
            both, = report('measure', '-', '--all-tracks',
                           stdin=pathlib.Path(name).read_bytes())
            self.assertEqual([each['loudness'] for each in both['programmes']],
                             [first['loudness'], second['loudness']])
            self.assertEqual(both['programmes'][1]['audio']['tracks'], [2])
        error = report('measure', 'a.ts', '--track', 3, status=3)[0]['error']
        self.assertIn('no audio track 3', error['message'])

    def test_one_failing_track_fails_the_check(self):
        as_tracks(stems((-21, -10)), 'a.mka', '-c:a', 'flac')
        result, = report('check', 'a.mka', '--all-tracks', '--profile', 'atsc-a85-short',
                         status=1)
        self.assertEqual(result['compliance']['verdict'], 'FAIL')
        self.assertEqual([each['compliance']['verdict'] for each in result['programmes']],
                         ['PASS', 'FAIL'])

    def test_mono_files_and_tracks_combine(self):
        whole, = report('measure', wav(tone((0, 2), gains=SURROUND), mask=0x3f))
        files = stems()
        self.assertEqual(report('measure', *files, '--channels', NAMES)[0]['loudness'],
                         whole['loudness'])
        with support.daemon() as daemon:
            remote, = report('measure', *files, '--channels', NAMES, '--server', daemon.address)
        self.assertEqual(remote['loudness'], whole['loudness'])
        for name in 'a.mov', 'a.mka':
            data = pathlib.Path(as_tracks(files, name, '-c:a', 'pcm_f32le')).read_bytes()
            result, = report('measure', '-', '--channels', '5.1', stdin=data)
            self.assertEqual(result['loudness'], whole['loudness'])
            self.assertEqual(result['audio']['tracks'], [1, 2, 3, 4, 5, 6])

    def test_named_channels_are_decoded_in_wave_order(self):
        signal = tone((0, 0.1), gains=(-1, -2, -3, -4))
        mill('decode', wav(signal), '--channels', 'C,-,R,L', '-o', 'out.wav')
        np.testing.assert_allclose(samples('out.wav', 3), signal[:, [3, 2, 0]], atol=1e-7)

    def test_a_wide_file_splits(self):
        wide = wav(tone((0, 2), gains=SURROUND + (-30, -30)))
        self.assertIn('assuming L R C LFE', report('measure', wide)[0]['warnings'][0])
        surround, stereo = report('measure', wide, '--channels', '5.1+stereo')[0]['programmes']
        self.assert_loudness(surround, -23)
        self.assert_loudness(stereo, -30)
        self.assertEqual(stereo['audio']['channels'], ['L', 'R'])
        self.assertNotIn('warnings', surround)
        partial, = report('measure', wide, '--channels', '5.1')
        self.assertIn('the last 2', partial['warnings'][0])

    def test_files_that_each_hold_all_the_channels_are_a_batch(self):
        files = [wav(tone((-23, 1)), 'a.wav'), wav(tone((-30, 1)), 'b.wav')]
        self.assertEqual(len(report('measure', *files, '--channels', 'L,R')), 2)

    def test_stems_that_do_not_fit_together(self):
        long, = stems((-23,))
        short = wav(tone((-23, 1), gains=(0,)), 'short.wav')
        result, = report('measure', short, long, '--channels', 'L,R')
        self.assertEqual(result['audio']['frames'], '96000')
        self.assertIn('48000 samples early', result['warnings'][0])
        slow = wav(tone((-23, 1), gains=(0,), rate=44100), 'slow.wav', rate=44100)
        for files, words in ([long, slow], '44100 Hz'), ([long], 'the input has 1'):
            result, = report('measure', *files, '--channels', 'L,R', status=3)
            self.assertIn(words, result['error']['message'])
        for names in 'L,L', 'left', '-':
            mill('measure', long, '--channels=' + names, status=2)


if __name__ == '__main__':
    support.main()
