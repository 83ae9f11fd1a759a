"""One long file gives the same answer however many threads share it."""
import pathlib

import numpy as np

from support import EXAMPLES, TestCase, ffmpeg, main, mill, report, samples, wav

RATE = 11025


class IdleThreadsTest(TestCase):

    def setUp(self):
        super().setUp()
        mill('decode', EXAMPLES / 'speech-als.mp4', '-o', 'speech.wav')
        ffmpeg('-stream_loop', -1, '-i', 'speech.wav', '-t', 400.5, '-ar', RATE, '-ac', 2,
               '-af', "volume='if(between(t,115,125),0,1+t/100)':eval=frame", 'long.wav')

    def answers(self, *words, status=0):
        """On one thread, which more threads must match."""
        alone = report(*words, '--jobs', 1, status=status)
        for threads in 2, 5:
            self.assertEqual(report(*words, '--jobs', threads, status=status), alone)
        return alone[0]

    def test_measuring(self):
        pathlib.Path('parts.csv').write_text('name,start,end\nlate,170,290\n')
        for flags in ([], ['--series'], ['--dialogue'], ['--segments', 'parts.csv'],
                      ['--skip-lineup'], ['--start', 100], ['--duration', 200],
                      ['--channels', 'R,L']):
            self.assertIn('integrated_lufs', self.answers('measure', 'long.wav', *flags)['loudness'])
        self.assertEqual(self.answers('measure', 'long.wav')['audio']['duration_seconds'],
                         round(len(samples('long.wav')) / RATE, 6))

    def test_checking(self):
        for profile in 'ebu-r128', 'atsc-a85':
            self.assertIn('silence', str(
                self.answers('check', 'long.wav', '--profile', profile, status=1)))

    def test_a_file_whose_header_is_unfinished_or_that_holds_nan(self):
        whole = pathlib.Path('long.wav').read_bytes()
        head, rest = whole.split(b'data', 1)
        pathlib.Path('open.wav').write_bytes(head + b'data' + bytes(4) + rest[4:])
        self.assertIn('data chunk states', str(self.answers('measure', 'open.wav')['warnings']))
        signal = samples('long.wav').copy()
        signal[211 * RATE, 1] = np.nan
        self.assertIn('at 211.000 s', str(
            self.answers('measure', wav(signal, rate=RATE), status=3)['error']))

    def test_coded_audio_whole_and_damaged(self):
        for name, *options in [('long.flac',), ('long.m4a', '-aac_coder', 'fast'),
                               ('long.aac', '-aac_coder', 'fast'),
                               ('long.ts', '-c:a', 'ac3', '-ar', 32000, '-b:a', '96k')]:
            with self.subTest(name):
                ffmpeg('-i', 'long.wav', '-t', 130, *options, name)
                self.assertIn('silence', str(
                    self.answers('check', name, '--profile', 'atsc-a85', status=1)))
                data = bytearray(pathlib.Path(name).read_bytes())
                for at in range(len(data) // 3, len(data) // 2, 30_011):
                    data[at:at + 300] = bytes(range(150)) * 2
                pathlib.Path(name).write_bytes(data)
                self.assertRegex(str(self.answers(
                    'check', name, '--profile', 'atsc-a85', status=3 if 'flac' in name else 1)),
                    'DATA_LOSS|damage')

    def test_usac_whole_and_damaged(self):
        for rate in '32k', '96k':  # With and without SBR.
            mill('transcode', 'long.wav', '--duration', 70, '--codec', 'usac', '--bitrate', rate,
                 '--sample-rate', 32000, '-o', 'long.m4a', '--overwrite')
            self.assertNotIn('damage', str(self.answers('measure', 'long.m4a', '--series')))
            data = bytearray(pathlib.Path('long.m4a').read_bytes())
            for at in range(len(data) // 3, 2 * len(data) // 3, 20_011):
                data[at:at + 30] = range(30)
            pathlib.Path('long.m4a').write_bytes(data)
            self.assertIn('damage', str(self.answers('measure', 'long.m4a', '--series')))

    def test_a_stream_that_changes_its_codec(self):
        parts = [ffmpeg('-i', 'long.wav', '-t', 20, '-ar', 32000, '-c:a', codec, '-ac', channels,
                        '-output_ts_offset', 20 * i, '-f', 'mpegts', '-').stdout
                 for i, (codec, channels) in enumerate([('ac3', 2), ('aac', 1), ('aac', 2), ('ac3', 6)])]
        pathlib.Path('air.ts').write_bytes(b''.join(parts))
        self.assertEqual(len(self.answers('measure', 'air.ts')['audio']['changes']), 3)

    def test_the_tracks_of_a_master_together_and_apart(self):
        # The second starts with silence, in which bursts are sought far ahead of the others.
        ffmpeg('-f', 'lavfi', '-i', 'color=s=16x16:d=30', '-i', 'long.wav', '-t', 30, '-map', 0,
               *['-map', 1] * 3, '-filter:a:1', "volume='gt(t,15)':eval=frame", '-filter:a:2', 'volume=0.25',
               '-ac', 1, '-ar', 48000, '-c:a', 'pcm_s24le', 'master.mxf')
        self.answers('measure', 'master.mxf', '--channels', 'L,R,C')
        mill('decode', 'master.mxf', '--channels', 'L,R,C', '-o', 'master.wav')
        ffmpeg('-i', 'master.mxf', '-filter_complex', 'amerge=inputs=3', '-c:a', 'pcm_s24le', 'merged.wav')
        np.testing.assert_array_equal(samples('master.wav', 3), samples('merged.wav', 3))

    def test_als(self):
        mill('transcode', 'long.wav', '-o', 'long.mp4', '--codec', 'als')
        self.assertEqual(self.answers('measure', 'long.mp4')['loudness'],
                         self.answers('measure', 'long.wav')['loudness'])


if __name__ == '__main__':
    main()
