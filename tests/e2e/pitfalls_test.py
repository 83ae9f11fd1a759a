"""Kinds of input that trip up loudness tools."""
import pathlib

import numpy as np

import support
from support import DATA, EXAMPLES, RATE, ffmpeg, mill, report, samples, tone, wav


def loudness(signal, **options):
    return report('measure', wav(signal, **options))[0]['loudness']


class MeasuringTest(support.TestCase):
    def test_true_peak_is_never_below_sample_peak(self):
        impulses = [np.eye(RATE, 1, -at) * 0.5 for at in (0, 777, RATE - 1)]
        slow = 0.5 * np.sin(np.linspace(0, np.pi, RATE))[:, None]
        for signal in *impulses, slow:
            figures = loudness(signal)
            self.assertAlmostEqual(figures['sample_peak_dbfs'], -6.02, delta=0.01)
            self.assertGreaterEqual(figures['true_peak_dbtp'], figures['sample_peak_dbfs'])

    def test_weights_follow_position_in_five_channels_without_lfe(self):
        for channel, lufs in enumerate([-23, -23, -23, -21.5, -21.5]):
            gains = np.where(np.arange(5) == channel, 0, -200)
            figures = loudness(tone((-20, 1), gains=gains), mask=0x37)
            self.assertAlmostEqual(figures['integrated_lufs'], lufs, delta=0.05)

    def test_a_loud_lfe_counts_for_peaks_alone(self):
        figures = loudness(tone((0, 1), gains=(-23, -23, -200, -1, -200, -200)), mask=0x3f)
        self.assertAlmostEqual(figures['integrated_lufs'], -23, delta=0.05)
        self.assertAlmostEqual(figures['true_peak_dbtp'], -1, delta=0.05)

    def test_mono_is_one_channel(self):
        mono, stereo = (loudness(tone((-23, 1), gains=gains))['integrated_lufs']
                        for gains in ((0,), (0, 0)))
        self.assertAlmostEqual(stereo - mono, 3.01, delta=0.02)

    def test_audio_under_the_gate_has_no_loudness_and_no_gain(self):
        for level in None, -75:
            result, = report('check', wav(tone((level, 1))), '--profile', 'ebu-r128', status=1)
            self.assertNotIn('integrated_lufs', result.get('loudness', {}))
            self.assertNotIn('suggested_gain_db', result['compliance'])

    def test_a_short_clip_lacks_only_the_figures_of_longer_windows(self):
        self.assertEqual(set(loudness(tone((-23, 2)))), {
            'integrated_lufs', 'max_momentary_lufs', 'true_peak_dbtp', 'sample_peak_dbfs'})
        self.assertEqual(set(loudness(tone((-23, 0.3)))), {'true_peak_dbtp', 'sample_peak_dbfs'})


class DecodingTest(support.TestCase):
    def test_object_types_above_31_are_recognised(self):
        results = report('inspect', EXAMPLES / 'speech-als.mp4', DATA / 'formats/eld-480.loas',
                         EXAMPLES / 'advert-usac.m4a')
        for result, number in zip(results, (36, 39, 42), strict=True):
            self.assertIn('(audio object type %d)' % number, str(result['tracks']))

    def test_a_usac_feature_that_we_lack_is_named(self):
        data = (DATA / 'usac/speech.m4a').read_bytes()
        config = bytes.fromhex('f95028')  # Its next byte ends with the channels.
        pathlib.Path('a.m4a').write_bytes(data.replace(config + b'\x21', config + b'\x3f', 1))
        error = report('measure', 'a.m4a', status=3)[0]['error']
        self.assertEqual(error['code'], 'UNIMPLEMENTED')
        self.assertIn('channelConfigurationIndex 31', error['message'])

    def test_als_is_exact_or_an_error(self):
        stream = DATA / 'als/default.als'
        mill('decode', stream, '-o', 'out.wav')
        self.assertTrue(np.array_equal(samples('out.wav'), samples(DATA / 'als/stereo.wav')))
        data = bytearray(stream.read_bytes())
        data[len(data) // 2] ^= 4
        mill('decode', '-', '-o', 'bad.wav', stdin=data, status=3)
        self.assertFalse(pathlib.Path('bad.wav').exists())

    def test_als_is_found_under_mp4a_and_behind_video(self):
        source = EXAMPLES / 'speech-als.mp4'
        ffmpeg('-f', 'lavfi', '-i', 'color=d=0.2', '-i', source, '-c:v', 'mpeg4', '-c:a', 'copy',
               'movie.mp4')
        alone, behind = report('measure', source, 'movie.mp4')
        self.assertEqual(behind['audio']['codec'], 'als')
        self.assertEqual(behind['loudness'], alone['loudness'])

    def test_latm_keeps_its_pitch_with_any_frame_length(self):
        for name in 'ld.loas', 'eld-480.loas':
            mill('decode', DATA / 'formats' / name, '-o', name + '.wav')
        low_delay, enhanced = samples('ld.loas.wav')[:, 0], samples('eld-480.loas.wav')[:, 0]
        middle = low_delay[2000:22000]
        self.assertGreater(np.correlate(enhanced, middle).max(), 0.95 * middle @ middle)

    def test_a_new_configuration_leaves_no_stale_state(self):
        parts = [DATA / 'formats' / name for name in ('he-v2-hierarchical.loas', 'ld.loas')]
        mill('decode', '-', '-o', 'both.wav', stdin=b''.join(p.read_bytes() for p in parts))
        for part in parts:
            mill('decode', part, '-o', part.name + '.wav')
        self.assertTrue(np.array_equal(
            samples('both.wav'), np.vstack([samples(p.name + '.wav') for p in parts])))

    def test_an_edit_list_gives_the_length_of_the_source(self):
        ffmpeg('-i', wav(tone((-23, 1.3))), 'a.m4a')
        self.assertEqual(report('measure', 'a.m4a')[0]['audio']['frames'], '62400')


if __name__ == '__main__':
    support.main()
