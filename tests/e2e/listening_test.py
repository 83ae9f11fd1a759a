"""MPEG-D DRC, downmixes and the limiter; seeking; restoring an original."""
import hashlib
import pathlib

import numpy as np

import support
from support import DATA, EXAMPLES, RATE, ffmpeg, mill, report, samples, tone, wav

# libebur128's figures for what the ISO reference decoder gives at -30 LUFS.
REFERENCES = [
    ('three-sets.m4a', 'noisy', -26.288),
    ('dependent.m4a', 'limited', -27.128),
    ('four-bands.m4a', 'night', -26.792),
    ('with-sbr.m4a', 'night', -26.46),
]


def loudness(*args):
    return report('measure', *args)[0]['loudness']


class DrcTest(support.TestCase):

    def test_figures_match_those_of_the_reference_decoder(self):
        for name, effect, lufs in REFERENCES:
            with self.subTest(name):
                figures = loudness(DATA / 'drc' / name, '--target-loudness', -30, '--drc-effect', effect)
                self.assertAlmostEqual(figures['integrated_lufs'], lufs, delta=0.02)

    def test_inspect_lists_the_sets(self):
        drc = report('inspect', DATA / 'drc/three-sets.m4a')[0]['tracks'][0]['drc']
        self.assertEqual([s['effects'] for s in drc['sets']], [['night'], ['noisy'], ['limited']])

    def test_an_unmet_request_says_what_is_on_offer(self):
        for path, flags, offer in [
                (DATA / 'drc/three-sets.m4a', ['--drc-effect', 'dialogue'], 'night (set 1), noisy (set 2)'),
                (EXAMPLES / 'advert-usac.m4a', ['--drc-effect', 'night'], '-24.00 LUFS and has no DRC sets'),
                (wav(tone((-20, 1))), ['--target-loudness', -24], 'declares no loudness')]:
            error = report('measure', path, *flags, status=3)[0]['error']
            self.assertEqual(error['code'], 'FAILED_PRECONDITION')
            self.assertIn(offer, error['message'])

    def test_only_the_limiter_limits(self):
        ffmpeg('-i', wav(tone((-12, 2))), '-dialnorm', -31, 'in.ac3')
        loud = 'in.ac3', '--target-loudness', -16
        self.assertAlmostEqual(loudness(*loud)['true_peak_dbtp'], 3, delta=0.2)
        self.assertAlmostEqual(loudness(*loud, '--limiter')['true_peak_dbtp'], -1, delta=0.02)


class DownmixTest(support.TestCase):

    def test_any_input_is_mixed_by_bs775(self):
        signal = np.random.default_rng(1).uniform(-0.1, 0.1, (1000, 6))
        half = 0.5 ** 0.5
        for name, matrix in [('stereo', [[1, 0, half, 0, half, 0], [0, 1, half, 0, 0, half]]),
                             ('mono', [[half, half, 1, 0, 0.5, 0.5]])]:
            mill('decode', wav(signal, mask=0x3f), '-o', 'out.wav', '--downmix', name)
            np.testing.assert_allclose(samples('out.wav', len(matrix)), signal @ np.transpose(matrix), atol=1e-6)

    def test_one_wav_holds_a_stream_that_changes_format(self):
        ffmpeg('-i', wav(tone((-20, 2), gains=(0,) * 6), mask=0x3f), 'a.ac3')
        ffmpeg('-i', wav(tone((-20, 2))), '-ar', 32000, 'b.ac3')
        pathlib.Path('both.ac3').write_bytes(b''.join(pathlib.Path(n).read_bytes() for n in ('a.ac3', 'b.ac3')))
        mill('decode', 'both.ac3', '-o', 'out.wav')
        decoded = samples('out.wav', 6)
        self.assertAlmostEqual(len(decoded) / RATE, 4, delta=0.1)
        np.testing.assert_allclose(decoded[3 * RATE:7 * RATE // 2].std(0), [0.0707, 0.0707, 0, 0, 0, 0], atol=0.002)


class DecodeTest(support.TestCase):

    def test_start_is_exact_to_the_sample(self):
        # USAC's noise filling starts its random numbers afresh after a seek.
        for name, channels, most_error in ('speech-als.mp4', 1, 0), ('advert-usac.m4a', 2, 0.1):
            mill('decode', EXAMPLES / name, '-o', 'whole.wav')
            mill('decode', EXAMPLES / name, '-o', 'part.wav', '--start', 2.50125)
            wanted = samples('whole.wav', channels)[120060:]
            self.assertLessEqual((samples('part.wav', channels) - wanted).std(), most_error * wanted.std())

    def test_original_restores_the_file(self):
        mill('decode', EXAMPLES / 'speech-als.mp4', '-o', 'out.wav', '--original')
        self.assertEqual(hashlib.sha256(pathlib.Path('out.wav').read_bytes()).hexdigest(),
                         'f6a3230fe4efb2e2b4fe3791d9fbc56852612563f619fdbf94d0183580b16c25')


if __name__ == '__main__':
    support.main()
