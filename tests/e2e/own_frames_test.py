"""The frames of FLAC and AC-3 that we decode ourselves, beside FFmpeg's decoders."""
import pathlib

import numpy as np

from support import RATE, TestCase, ffmpeg, main, mill, report, samples, wav


def music(channels, seconds=1):
    """Noise that swells, a chord, clicks and a silence; channels are partly alike."""
    random = np.random.default_rng(channels)
    time = np.arange(seconds * RATE) / RATE
    shared = sum(np.sin(2 * np.pi * hz * time) for hz in (55, 440, 5000)) / 8
    signal = shared[:, None] + random.normal(size=(len(time), channels)) * (time[:, None] % 1)**3 / 9
    signal[::9000] = 0.9
    signal[RATE // 3:RATE // 2] = 0
    return signal.clip(-1, 0.999)


def ours(path, channels):
    mill('decode', path, '-o', 'ours.wav', '--format', 'f32', '--overwrite')
    return samples('ours.wav', channels)


def theirs(path, channels, *options):
    data = ffmpeg(*options, '-i', path, '-f', 'f64le', '-').stdout
    return np.frombuffer(data, '<f8').reshape(-1, channels)


def with_crc(frame):
    crc = 0
    for byte in frame[2:-2]:
        crc ^= byte << 8
        for _ in range(8):
            crc = crc << 1 ^ (0x18005 if crc & 0x8000 else 0)
    return bytes(frame[:-2]) + crc.to_bytes(2, 'big')


class FlacTest(TestCase):

    def test_every_way_of_coding_gives_the_same_samples(self):
        pairings = [(2, '-ch_mode', mode) for mode in ('indep', 'left_side', 'right_side', 'mid_side')]
        orders = [(1, '-lpc_type', kind, '-min_prediction_order', order, '-max_prediction_order', order)
                  for kind, some in [('fixed', range(5)), ('levinson', (1, 7, 12, 17, 32))]
                  for order in some]
        wasted_bits = 2, '-af', 'aformat=u8'
        for channels, *options in *pairings, *orders, wasted_bits, (6, '-frame_size', 1001):
            for depth in 's16', 's32':
                with self.subTest([depth, *options]):
                    ffmpeg('-i', wav(music(channels)), '-sample_fmt', depth, *options, 'in.flac')
                    np.testing.assert_array_equal(ours('in.flac', channels),
                                                  theirs('in.flac', channels))


class Ac3Test(TestCase):

    def test_it_differs_from_ffmpeg_only_as_another_dither_does(self):
        for layout, channels, rate, kbps in [
                ('mono', 1, 32000, 48), ('stereo', 2, 48000, 96), ('stereo', 2, 44100, 256),
                ('2.1', 3, 48000, 128), ('3.0', 3, 44100, 128), ('3.0(back)', 3, 48000, 160),
                ('4.0', 4, 32000, 192), ('quad(side)', 4, 48000, 192), ('5.1(side)', 6, 48000, 384)]:
            with self.subTest([layout, kbps]):
                ffmpeg('-i', wav(music(channels)), '-af', f'channelmap=channel_layout={layout}',
                       '-ar', rate, '-b:a', f'{kbps}k', 'in.ac3')
                one, other = (theirs('in.ac3', channels, '-cons_noisegen', way) for way in (0, 1))
                error = ((ours('in.ac3', channels) - one) ** 2).sum(0)
                self.assertTrue(error.any())
                np.testing.assert_array_less(error, 1.5 * ((other - one) ** 2).sum(0) + 1e-8)

    def frames_without_dither(self):
        """At this rate every line has bits."""
        noise = np.random.default_rng(1).normal(size=(RATE, 1)) / 8
        ffmpeg('-i', wav(noise), '-b:a', '640k', 'in.ac3')
        whole = pathlib.Path('in.ac3').read_bytes()
        return [bytearray(whole[at:at + 2560]) for at in range(0, len(whole), 2560)]

    def assert_as_ffmpeg(self, frames):
        pathlib.Path('in.ac3').write_bytes(b''.join(map(with_crc, frames)))
        error = np.abs(ours('in.ac3', 1) - theirs('in.ac3', 1))
        self.assertTrue(0 < error.max() < 1e-4, error.max())

    def test_short_blocks(self):
        frames = self.frames_without_dither()
        for frame in frames[3::2]:
            frame[8] |= 0x40  # The first blksw, after a bsi() of 25 bits.
        before = theirs('in.ac3', 1)
        self.assert_as_ffmpeg(frames)
        self.assertGreater(np.abs(theirs('in.ac3', 1) - before).max(), 0.1)

    def test_ffmpeg_takes_over_without_a_seam(self):
        frames = self.frames_without_dither()
        ffmpeg('-i', 'in.wav', '-b:a', '640k', 'in.eac3')
        enhanced = pathlib.Path('in.eac3').read_bytes()[20 * 2560:]
        pathlib.Path('in.ac3').write_bytes(b''.join(frames[:20]) + enhanced)
        ffmpeg('-i', 'in.ac3', '-c', 'copy', 'in.mka')  # It says AC-3 for all of them.
        self.assertLess(np.abs(ours('in.mka', 1) - theirs('in.mka', 1)).max(), 1e-4)

    def test_a_broken_frame_is_damage_and_the_rest_is_kept(self):
        frames = self.frames_without_dither()
        frames[10][900] ^= 1
        pathlib.Path('broken.ac3').write_bytes(b''.join(frames))
        self.assertIn('1 of 32 frames', str(report('measure', 'broken.ac3')[0]['warnings']))
        whole, broken = ours('in.ac3', 1), ours('broken.ac3', 1)
        self.assertEqual(set(np.flatnonzero(whole != broken) // 256), set(range(60, 67)))


if __name__ == '__main__':
    main()
