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

    def test_als(self):
        mill('transcode', 'long.wav', '-o', 'long.mp4', '--codec', 'als')
        self.assertEqual(self.answers('measure', 'long.mp4')['loudness'],
                         self.answers('measure', 'long.wav')['loudness'])


if __name__ == '__main__':
    main()
