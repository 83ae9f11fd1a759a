"""What FFmpeg's encoders, muxers and resampler ask of `transcode`."""
import pathlib

import numpy as np

import support
from support import ffmpeg, report, tone, wav
from transcode_support import probe, times, transcode


def movie(outputs, seconds=2, audio_start=0):
    """Pictures and two seconds of audio, with flags and names for FFmpeg."""
    ffmpeg('-f', 'lavfi', '-i', f'testsrc=s=64x48:r=25:d={seconds}',
           '-itsoffset', audio_start, '-i', wav(tone((-23, 2))), *outputs.split())


class TimeTest(support.TestCase):
    def test_pictures_run_on_with_the_audio_where_the_clock_jumps_or_wraps(self):
        starts = {'early': 0, 'late': 100, 'wrapping': 2 ** 33 // 90000 - 2}
        movie(' '.join(f'-c:v libx264 -output_ts_offset {start} -f mpegts {name}'
                       for name, start in starts.items()))
        for parts in ['wrapping'], ['early', 'early'], ['early', 'late', 'early']:
            pathlib.Path('in.ts').write_bytes(
                b''.join(pathlib.Path(part).read_bytes() for part in parts))
            with self.subTest(parts=parts):
                result = transcode('in.ts', 'out.mkv')
                self.assertEqual('clock jumps' in str(result.get('warnings')), len(parts) > 1)
                pictures = times('out.mkv', 'v')
                self.assertEqual(len(pictures), 50 * len(parts))
                np.testing.assert_allclose(np.diff(pictures), 0.04, atol=0.025)
                # A transport stream keeps its clock, and the new audio follows that.
                transcode('in.ts', 'out.ts')
                np.testing.assert_array_equal(times('out.ts', 'v'), times('in.ts', 'v'))
                distances = abs(times('in.ts', 'a')[:, None] - times('out.ts', 'a'))
                self.assertLess(max(distances.min(0).max(), distances.min(1).max()), 0.05)

    def test_a_pause_in_the_pictures_alone_is_kept(self):
        movie(r'-vf select=not(between(t\,0.5\,1.5)) -vsync passthrough -c:v libx264 -bf 0 in.ts')
        transcode('in.ts', 'out.mkv')
        self.assertAlmostEqual(np.ptp(times('out.mkv', 'v')), 1.96, delta=0.002)

    def test_pictures_without_a_time_get_one(self):
        movie('-c:v libx264 a.avi -c:v mpeg4 -bf 2 b.avi -c:v mpeg2video -bf 2 a.mpg')
        for name in 'a.avi', 'b.avi', 'a.mpg':
            transcode(name, 'out.mkv')
            self.assertEqual(len(set(times('out.mkv', 'v'))), 50, name)

    def test_audio_starts_where_its_first_real_sample_did(self):
        # Past what libavformat scans, and after a codec delay that Matroska states.
        movie('-c:v mpeg2video -c:a mp2 in.ts -c:v mpeg4 -c:a libopus in.mkv',
              seconds=14, audio_start=12)
        for name, priming_seconds in ('in.ts', 0), ('in.mkv', 0.007):
            transcode(name, 'out.mkv')
            self.assertAlmostEqual(
                times('out.mkv', 'a')[0] - times('out.mkv', 'v')[0],
                times(name, 'a')[0] + priming_seconds - times(name, 'v')[0], delta=0.002)

    def test_chapters_move_with_the_tracks(self):
        pathlib.Path('meta.txt').write_text(
            ';FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=11000\nEND=12000\n')
        late = '-map_chapters 2 -c:a flac -output_ts_offset 10'
        movie(f'-i meta.txt {late} -c:v mpeg4 in.mkv {late} -vn in.mka')
        for name in 'in.mkv', 'in.mka':
            transcode(name, 'out.mkv')
            chapter, = probe('out.mkv', '-show_chapters')['chapters']
            self.assertEqual((float(chapter['start_time']), float(chapter['end_time'])), (1, 2))


class TrackTest(support.TestCase):
    def test_a_track_that_the_muxer_would_refuse_is_left_out_by_name(self):
        movie('-map 1 -map 1 -c:a wavpack two.mka -c:v libvpx-vp9 -deadline realtime a.webm '
              '-c:v mpeg4 a.ts -c:v mpeg4 -c:a ac3 -mpegts_start_pid 512 b.ts')
        pathlib.Path('late.ts').write_bytes(
            pathlib.Path('a.ts').read_bytes() * 8 + pathlib.Path('b.ts').read_bytes())
        for name, output, codec in [('two.mka', 'out.mp4', 'wavpack'), ('a.webm', 'out.mov', 'vp9'),
                                    ('late.ts', 'out.mkv', 'ac3')]:
            self.assertIn(f'({codec}) is left out', str(transcode(name, output)['warnings']))

    def test_a_cover_is_an_attachment_in_matroska(self):
        movie('-frames:v 1 cover.png')
        ffmpeg('-i', 'in.wav', '-i', 'cover.png', '-map', 0, '-map', 1, '-c:v', 'copy', 'in.mp3')
        transcode('in.mp3', 'a.mka')
        transcode('a.mka', 'b.mka')
        cover = ffmpeg('-i', 'b.mka', '-map', '0:v', '-c', 'copy', '-f', 'rawvideo', '-').stdout
        self.assertEqual(cover, pathlib.Path('cover.png').read_bytes())
        self.assertEqual(probe('b.mka', '-show_streams')['streams'][1]['tags']['filename'],
                         'cover.png')


class LengthTest(support.TestCase):
    def test_any_last_frame_is_kept_whole(self):
        lengths = 48, 648, 649, 1023, 1025, 1153, 1199, 1281, 1537, 4608, 4609, 4623
        noise = np.random.default_rng(3).normal(size=(max(lengths), 2)) * 0.05
        names = [wav(noise[:frames], f'{frames}.wav') for frames in lengths]
        exact = 'ogg vorbis', 'm4a alac', 'flac flac', 'm4a aac', 'm4a ac3', 'm4a mp3', 'mp3 mp3', \
            'opus opus', 'webm opus'
        for kind in *exact, 'ts aac', 'eac3 eac3':
            container, codec = kind.split()
            results = report('transcode', *names, '-o', 'out/', '--overwrite',
                             '--container', container, '--codec', codec)
            for frames, result in zip(lengths, results, strict=True):
                check = self.assertEqual if kind in exact else self.assertGreaterEqual
                check(int(result['after']['audio']['frames']), frames, kind)

    def test_resampling_gives_the_exact_length_or_says_what_it_cannot_do(self):
        for rate in 100, 8000, 768000:
            result = transcode(wav(np.zeros((rate, 1)), rate=rate), 'a.wav', '--sample-rate', 48000)
            self.assertEqual(result['after']['audio']['frames'], '48000')
        for rate, channels, reason in (1, 1, 'at most 512 Hz'), (8000, 65, 'than 64 channels'):
            result = transcode(wav(np.zeros((99, channels)), rate=rate), 'a.wav',
                               '--sample-rate', 48000, status=3)
            self.assertIn(reason, result['error']['message'])


class UsageTest(support.TestCase):
    def test_a_refusal_names_the_flag_that_helps(self):
        source = wav(tone((-23, 1)))
        pathlib.Path('a.wav').touch()
        for flags, status, hint in [('-o a.wav', 3, '--overwrite'), ('-o -', 3, '--container'),
                                    ('-o b.wav --normalize -16', 2, '--target')]:
            done = support.mill('transcode', source, *flags.split(), status=status)
            self.assertIn(hint, (done.stdout + done.stderr).decode())
        self.assertIn(b'transcode', support.mill('decode', source, '-o', 'a.flac', status=2).stderr)


if __name__ == '__main__':
    support.main()
