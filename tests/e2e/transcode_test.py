"""`transcode`, checked by FFmpeg and libebur128."""
import json
import os
import pathlib
import subprocess

import numpy as np

import ebur128
import support
from support import DATA, RATE, ffmpeg, mill, report, samples, tone, wav

LOOPS = pathlib.Path('/usr/share/sonic-pi/samples')
MUSIC = DATA / 'analysis/music.flac'
PICTURES = ['-f', 'lavfi', '-i', 'testsrc=s=64x48:r=25:d=3']


def probe(path):
    return json.loads(subprocess.check_output([
        'ffprobe', '-v', 'quiet', '-of', 'json', '-show_streams', '-show_format',
        '-show_chapters', path]))


def packets(path, stream):
    return ffmpeg('-i', path, '-map', stream, '-c', 'copy', '-f', 'md5', '-').stdout


def transcode(*args, **options):
    return report('transcode', *args, **options)[0]


def spiky_music():
    signal = samples(MUSIC)[:3 * RATE] * 0.3
    signal[RATE] = 0.7
    return wav(signal)


class NormaliseTest(support.TestCase):

    def test_every_codec_meets_the_target_and_the_limit(self):
        source = spiky_music()
        for name, *flags in [('a.wav',), ('a.flac',), ('a.m4a',), ('a.aac',), ('a.loas',),
                             ('a.ac3',), ('a.eac3',), ('a.opus',), ('a.mp3',),
                             ('als.mp4', '--codec', 'als')]:
            with self.subTest(name):
                result = transcode(source, '-o', name, '--normalize', 'apple-podcasts', *flags)
                lufs, peak = ebur128.measure(name)
                self.assertAlmostEqual(lufs, -16, delta=0.1)
                self.assertLessEqual(result['after']['loudness']['true_peak_dbtp'], -1)
                # Two true-peak filters differ this much on one impulse.
                self.assertLessEqual(peak, -0.9)
                self.assertTrue(any(episode['start_seconds'] <= 1 <= episode['end_seconds']
                                    for episode in result['limiting']['episodes']))

    def test_gain_alone_is_used_when_it_is_enough(self):
        signal = tone((-20, 2), (-38, 2))
        result = transcode(wav(signal), '-o', 'out.wav', '--target', -30)
        self.assertNotIn('limiting', result)
        gain = 10 ** (result['gain_db'] / 20)
        np.testing.assert_allclose(samples('out.wav'), signal * gain, atol=5e-5)

    def test_a_lossy_codec_needs_little_more_limiting_than_none(self):
        source = wav(samples(MUSIC)[:3 * RATE])
        plain = transcode(source, '-o', 'a.wav', '--target', -11)
        for name, rate in ('a.m4a', '192k'), ('b.m4a', '96k'), ('a.mp3', '128k'), ('a.opus', '96k'):
            with self.subTest(name):
                result = transcode(source, '-o', name, '--target', -11, '--bitrate', rate)
                self.assertGreater(result['after']['loudness']['true_peak_dbtp'], -1.6)
                self.assertLess(result['gain_db'], plain['gain_db'] + 2)

    def test_the_leveller_acts_on_request_and_only_around_the_excess(self):
        signal = tone((-26, 12), (-14, 3), (-26, 12))
        job = wav(signal), '-o', 'out.wav', '--normalize', 'ebu-r128-s1', '--overwrite'
        self.assertIn('the leveller can', transcode(*job)['warnings'][0])
        result = transcode(*job, '--leveller')
        mill('check', 'out.wav', '--profile', 'ebu-r128-s1')
        episode, = result['levelling']['episodes']
        self.assertTrue(9 < episode['start_seconds'] < 12 and 15 < episode['end_seconds'] < 18, episode)
        calm = slice(0, 9 * RATE)
        np.testing.assert_allclose(
            samples('out.wav')[calm], signal[calm] * 10 ** (result['gain_db'] / 20), atol=5e-5)

    def test_no_limiter_refuses_and_leaves_nothing(self):
        result = transcode(spiky_music(), '-o', 'out.wav', '--target', -16, '--no-limiter', status=3)
        self.assertEqual(result['error']['code'], 'FAILED_PRECONDITION')
        self.assertRegex(result['error']['message'], r'^in\.wav: .* over the limit of -1\.0 dBTP')
        self.assertEqual(os.listdir(), ['in.wav'])

    def test_silence_and_short_clips_pass_through(self):
        for signal, why in (tone((None, 1)), 'silent'), (tone((-40, 0.3)), '400 ms'):
            result = transcode(wav(signal), '-o', 'out.wav', '--normalize', 'ebu-r128', '--overwrite')
            self.assertNotIn('gain_db', result)
            self.assertIn(why, result['warnings'][0])
            np.testing.assert_array_equal(samples('out.wav'), signal.astype('f4'))

    def test_an_album_gets_one_gain_and_a_batch_one_each(self):
        os.mkdir('in')
        os.mkdir('out')
        wav(tone((-20, 2)), 'in/a.wav')
        wav(tone((-26, 2)), 'in/b.wav')
        pathlib.Path('in/notes.txt').write_text('Not audio.\n')
        job = 'transcode', 'in', '-o', 'out', '--codec', 'flac', '--target', -30, '--overwrite'
        a, b = report(*job, '--album')
        self.assertEqual(a['gain_db'], b['gain_db'])
        self.assertAlmostEqual(a['album_loudness']['integrated_lufs'], -30, delta=0.05)
        self.assertEqual([round(file['gain_db']) for file in report(*job)], [-10, -4])
        self.assertEqual(sorted(os.listdir('out')), ['a.flac', 'b.flac'])

    def test_outputs_declare_their_own_loudness(self):
        source = wav(tone((-30, 2)))
        for name, field in ('a.m4a', 'integrated_lufs'), ('a.ac3', 'dialogue_lufs'):
            transcode(source, '-o', name, '--target', -20)
            declared, = report('inspect', name)[0]['tracks'][0]['declared']
            self.assertEqual(declared['loudness'][field], -20)


class KeepTest(support.TestCase):

    def test_lossless_to_lossless_is_bit_exact(self):
        noise = np.random.default_rng(1).uniform(-1, 1, (30001, 6)) * 0.5
        for bits in 16, 24:
            ffmpeg('-i', wav(noise, mask=0x3f), '-c:a', f'pcm_s{bits}le', 'source.wav')
            source = 'source.wav'
            for name, *flags in [('a.flac',), ('a.als',), ('a.mp4', '--codec', 'als'), ('a.mkv',), ('a.wav',)]:
                result = transcode(source, '-o', name, '--overwrite', *flags)
                self.assertEqual(result['after']['audio']['bits_per_sample'], bits)
                self.assertNotIn('warnings', result)
                source = name
            for name in 'a.mp4', 'a.wav':
                np.testing.assert_array_equal(samples(name, 6), samples('source.wav', 6))

    def test_als_is_smaller_than_the_best_flac(self):
        als_bytes = flac_bytes = 0
        for music in sorted(LOOPS.glob('loop_*.flac')):
            ffmpeg('-i', music, 'source.wav')
            transcode('source.wav', '-o', 'a.als', '--overwrite')
            subprocess.run(['flac', '-8', '--silent', '--force', '--no-padding', 'source.wav'], check=True)
            als_bytes += os.path.getsize('a.als')
            flac_bytes += os.path.getsize('source.flac')
        self.assertLess(als_bytes, flac_bytes)

    def test_length_and_timing_survive_lossy_codecs(self):
        signal = samples(MUSIC)[:50001]
        for name, codec in ('a.m4a', 'aac'), ('b.m4a', 'ac3'), ('a.opus', 'opus'), ('a.mp3', 'mp3'):
            with self.subTest(name):
                transcode(wav(signal), '-o', name, '--codec', codec)
                mill('decode', name, '-o', 'back.wav')
                error = samples('back.wav') - signal
                self.assertLess(error.std(), signal.std() / 4)

    def test_the_rate_changes_only_when_asked(self):
        source = wav(tone((-20, 1), rate=96000), rate=96000)
        refusal = transcode(source, '-o', 'a.ac3', status=3)['error']['message']
        self.assertIn('32000, 44100, 48000', refusal)
        transcode(source, '-o', 'a.wav', '--sample-rate', 44100)
        error = samples('a.wav') - tone((-20, 1), rate=44100)
        self.assertLess(abs(error[1000:-1000]).max(), 1e-5)

    def test_dropping_bits_dithers(self):
        result = transcode(wav(tone((-100, 1))), '-o', 'a.wav', '--bits', 16)
        self.assertIn('dither', result['warnings'][0])
        # The tone is a third of a step high, and is still there.
        level = (samples('a.wav') * tone((0, 1))).mean() * 2
        self.assertAlmostEqual(20 * np.log10(level), -100, delta=0.5)

    def test_other_tracks_chapters_and_tags_are_copied(self):
        pathlib.Path('text.srt').write_text('1\n00:00:01,000 --> 00:00:02,000\nHello\n')
        pathlib.Path('meta.txt').write_text(
            ';FFMETADATA1\ntitle=A & B\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=3000\ntitle=One\n')
        for kind, subtitles in ('mp4', 'mov_text'), ('mkv', 'srt'):
            ffmpeg(*PICTURES, '-i', wav(tone((-30, 3))), '-i', 'text.srt', '-i', 'meta.txt',
                   '-map', 0, '-map', 1, '-map', 1, '-map', 2, '-map_metadata', 3, '-c:v', 'libx264',
                   '-c:a', 'ac3', '-c:s', subtitles, '-metadata:s:a:1', 'language=fra', 'in.' + kind)
            result = transcode('in.' + kind, '-o', 'out.' + kind, '--track', 2, '--target', -24)
            self.assertEqual([w for w in result.get('warnings', []) if 'dither' not in w], [])
            for stream in '0:v', '0:a:0', '0:s':
                self.assertEqual(packets('out.' + kind, stream), packets('in.' + kind, stream))
            out = probe('out.' + kind)
            self.assertEqual(out['format']['tags']['title'], 'A & B')
            self.assertEqual(out['chapters'][0]['tags']['title'], 'One')
            self.assertEqual(out['streams'][2]['tags']['language'], 'fra')
        warnings = ' '.join(transcode('in.mkv', '-o', 'out.aac')['warnings'])
        for loss in 'video track 1', 'audio track 3', 'subtitle track 4', 'chapters', 'title':
            self.assertIn(loss, warnings)

    def test_audio_that_starts_late_stays_in_sync(self):
        for name in 'in.ts', 'in.mkv', 'in.mp4':
            with self.subTest(name):
                ffmpeg(*PICTURES, '-itsoffset', 0.5, '-i', wav(tone((None, 1), (-20, 1))),
                       '-c:v', 'libx264', '-c:a', 'ac3', name)
                transcode(name, '-o', 'out.mov', '--codec', 'pcm', '--overwrite')
                video, audio = probe('out.mov')['streams']
                onset = np.argmax(abs(samples('out.mov')[:, 0]) > 0.02) / RATE
                self.assertAlmostEqual(
                    float(audio['start_time']) + onset - float(video['start_time']), 1.5, delta=0.002)


class OutputTest(support.TestCase):

    def test_an_existing_output_needs_overwrite(self):
        pathlib.Path('out.wav').write_text('mine')
        result = transcode(wav(tone((-20, 1))), '-o', 'out.wav', status=3)
        self.assertEqual(result['error']['code'], 'ALREADY_EXISTS')
        self.assertEqual(pathlib.Path('out.wav').read_text(), 'mine')

    def test_a_daemon_and_a_pipe_give_the_same_file(self):
        job = '--normalize', 'ebu-r128'
        transcode(MUSIC, '-o', 'local.flac', *job)
        with support.daemon('--state', 'state') as daemon:
            transcode(MUSIC, '-o', 'remote.flac', *job, '--server', daemon.address)
        piped = mill('transcode', '-', '-o', '-', '--container', 'flac', *job, stdin=MUSIC.read_bytes())
        self.assertEqual(pathlib.Path('remote.flac').read_bytes(), pathlib.Path('local.flac').read_bytes())
        self.assertEqual(piped.stdout, pathlib.Path('local.flac').read_bytes())

    def test_an_unknown_kind_lists_the_known(self):
        self.assertIn('flac', transcode(MUSIC, '-o', 'out.xyz', status=3)['error']['message'])


if __name__ == '__main__':
    support.main()
