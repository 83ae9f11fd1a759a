"""Coded audio that is carried as PCM is decoded or refused, never measured as noise."""
import pathlib

import numpy as np

import support
from support import ffmpeg, mill, report, samples, tone, wav

AC3 = '-c:a', 'ac3', '-b:a', '448k', '-dialnorm', -30


def carrier(*flags, seconds=2):
    """IEC 61937 bursts of a -30 LUFS tone, as frames by two channels."""
    data = ffmpeg('-i', wav(tone((-30, seconds)), 'tone.wav'), *flags, '-f', 'spdif', '-')
    return np.frombuffer(data.stdout, '<i2').reshape(-1, 2) / 32768


def in_words_of(bits, channels):
    """The AC-3 tone as SMPTE ST 337 packs it in words of that width."""
    data = ffmpeg('-i', wav(tone((-30, 2)), 'tone.wav'), '-b:a', '192k', '-f', 'ac3', '-').stdout
    words = []
    for at in range(0, len(data), 768):
        count = -(-768 * 8 // bits)
        payload = int.from_bytes(data[at:at + 768]) << (count * bits - 768 * 8)
        burst = [0x96f872, 0xa54e1f, 1 << (bits - 16), 768 * 8] + [
            payload >> (bits * i) for i in reversed(range(count))]
        words += [word % 2 ** bits for word in burst] + [0] * (1536 * channels - len(burst))
    return ((np.array(words) / 2 ** (bits - 1) + 1) % 2 - 1).reshape(-1, channels)


class CarrierTest(support.TestCase):

    def assertDecoded(self, result, codec):
        self.assertEqual(result['audio']['codec'], codec, result['input'])
        self.assertAlmostEqual(result['loudness']['integrated_lufs'], -30, delta=0.5)
        self.assertIn('not PCM', str(result['warnings']))

    def refusal(self, *args):
        error = report('measure', *args, status=3)[0]['error']
        self.assertEqual(error['code'], 'UNIMPLEMENTED')
        return error['message']

    def test_each_codec_is_decoded(self):
        for codec, flags, rate in [
                ('ac3', AC3, 48000), ('eac3', ['-c:a', 'eac3'], 192000),
                ('mp2', ['-c:a', 'mp2'], 48000), ('aac', ['-c:a', 'aac'], 48000),
                ('dts', ['-c:a', 'dca', '-strict', -2], 48000)]:
            if codec == 'aac':
                ffmpeg('-i', 'tone.wav', 'a.aac')
                data = ffmpeg('-i', 'a.aac', '-c', 'copy', '-f', 'spdif', '-').stdout
                signal = np.frombuffer(data, '<i2').reshape(-1, 2) / 32768
            else:
                signal = carrier(*flags)
            self.assertDecoded(report('measure', wav(signal, rate=rate))[0], codec)

    def test_any_wrapper_and_any_width_of_word_will_do(self):
        wav(carrier(*AC3)[700:])  # From the middle of a burst.
        outputs = {'a.mov': 'pcm_s24be', 'a.aiff': 'pcm_s16be', 'a.mka': 'flac'}
        for name, codec in outputs.items():
            ffmpeg('-ignore_length', 1, '-f', 'wav', '-i', 'in.wav', '-c:a', codec, name)
        wide = [wav(in_words_of(bits, channels), f'{bits}-{channels}.wav')
                for bits, channels in [(16, 1), (20, 2), (24, 2), (24, 1)]]
        for result in report('measure', *outputs, *wide):
            self.assertDecoded(result, 'ac3')

    def test_dts_without_preambles_is_decoded(self):
        data = ffmpeg('-i', wav(tone((-30, 2))), '-strict', -2, '-f', 'dts', '-').stdout
        signal = np.frombuffer(data, '>i2').reshape(-1, 2) / 32768
        self.assertDecoded(report('measure', wav(signal))[0], 'dts')

    def test_bursts_among_other_channels_are_refused_until_they_are_selected(self):
        bursts = carrier(*AC3)
        wav(np.hstack([tone((-23, 3))[:len(bursts)], bursts]))
        self.assertIn('channel 3 is not PCM but AC-3', self.refusal('in.wav'))
        self.assertIn('not PCM', self.refusal('in.wav', '--channels=-,-,-,C'))
        plain, coded = report('measure', 'in.wav', '--channels', 'L,R+L,R')[0]['programmes']
        self.assertEqual(plain['loudness']['integrated_lufs'], -22.99)
        self.assertDecoded(coded, 'ac3')

    def test_a_pair_may_lie_in_two_files(self):
        bursts = carrier(*AC3)
        halves = wav(bursts[:, :1], 'a.wav'), wav(bursts[:, 1:], 'b.wav')
        for half in halves:
            self.assertIn('not PCM', self.refusal(half))
        self.assertDecoded(report('measure', *halves, '--channels', 'L,R')[0], 'ac3')

    def test_a_mixture_with_pcm_is_refused_but_silence_may_lead(self):
        bursts = carrier(*AC3)
        self.assertIn('from 1.0', self.refusal(wav(np.vstack([tone((-18, 1)), bursts]))))
        self.assertDecoded(report('measure', 'in.wav', '--start', 1)[0], 'ac3')
        self.assertIn('give way to PCM', self.refusal(wav(np.vstack([bursts, tone((-18, 1))]))))
        result, = report('measure', wav(np.vstack([tone((None, 3)), bursts])))
        self.assertDecoded(result, 'ac3')
        self.assertAlmostEqual(result['audio']['duration_seconds'], 5, delta=0.2)

    def test_lost_bursts_are_damage_of_their_length(self):
        for lost in slice(48000, 72000), slice(72000, None):
            bursts = carrier(*AC3)
            bursts[lost] = 0
            result, = report('check', wav(bursts), '--profile', 'atsc-a85-short', status=1)
            self.assertIn('damage', [each['rule'] for each in result['compliance']['findings']])
            self.assertAlmostEqual(result['audio']['duration_seconds'], 2, delta=0.05)

    def test_a_codec_that_we_lack_is_named(self):
        bursts = carrier(*AC3)
        bursts[1::1536, 0] = 24 / 32768
        bursts[2::1536, 0] = 0xac40 / 32768 - 2
        self.assertIn('AC-4', self.refusal(wav(bursts)))

    def test_gain_goes_to_the_audio_and_not_to_the_bursts(self):
        mill('transcode', wav(carrier(*AC3)), '-o', 'out.wav', '--target', -23)
        self.assertAlmostEqual(np.abs(samples('out.wav')[4800:9600]).max(), 0.071, delta=0.003)

    def test_sync_words_that_occur_by_chance_are_pcm(self):
        noise = np.round(np.random.default_rng(7).normal(0, 3000, (96000, 2))) / 32768
        noise[100::1536] = np.array([0xf872 - 65536, 0x4e1f]) / 32768
        result, = report('measure', '-', stdin=pathlib.Path(wav(noise)).read_bytes())
        self.assertEqual(result['audio']['codec'], 'pcm')


if __name__ == '__main__':
    support.main()
