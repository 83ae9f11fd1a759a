"""The text that the commands print, and the files that `decode` writes."""
import os
import pathlib
import struct
import subprocess

import numpy as np

import support
from support import mill, report, tone, wav


def text(*args, **options):
    return mill(*args, **options).stdout.decode()


class Text(support.TestCase):

    def test_one_file_is_shown_in_full(self):
        lines = text('measure', wav(tone((-23, 4)))).splitlines()
        self.assertEqual(lines[:3], [
            'in.wav',
            '  Audio           pcm, 48 kHz, stereo, 0:04.0',
            '  Integrated      -23.0 LUFS'])
        self.assertIn('  True peak       -23.0 dBTP', lines)

    def test_several_make_a_table_with_dashes_for_the_undefined(self):
        self.assertEqual(
            text('measure', wav(tone((-23, 4)), 'a'), wav(tone((None, 1)), 'b')),
            'Integrated  Range   Max M   Max S  True peak      Length  File\n'
            '      LUFS     LU    LUFS    LUFS       dBTP\n'
            '     -23.0    0.0   -23.0   -23.0      -23.0      0:04.0  a\n'
            '         -      -       -       -          -      0:01.0  b\n')

    def test_a_verdict_comes_first_with_its_reason_and_remedy(self):
        line = 'check', wav(tone((-20, 4))), '--profile', 'ebu-r128'
        shown = text(*line, status=1)
        [result] = report(*line, status=1)
        self.assertRegex(shown, r'^in.wav\n  Verdict +FAIL')
        self.assertIn(result['compliance']['findings'][0]['message'], shown)
        self.assertIn('-3.0 dB', shown)

    def test_of_many_overs_the_worst_are_shown_with_their_times(self):
        signal = tone((-23, 20))
        signal[support.RATE::support.RATE] = 0.92
        signal[17 * support.RATE] = 0.99
        shown = text('check', wav(signal), '--profile', 'ebu-r128', status=1)
        self.assertIn('at 0:17.0: true peak is -0.1 dBTP', shown)
        self.assertIn('and 11 more of true peak', shown)

    def test_inspect_lists_tracks(self):
        self.assertRegex(text('inspect', wav(tone((-23, 1)))),
                         r'Container +wav\n  Track 1 +pcm, 48 kHz, stereo')


class Decode(support.TestCase):

    def setUp(self):
        super().setUp()
        self.signal = tone((-6, 3), gains=(0, -6))
        self.source = pathlib.Path(wav(self.signal)).read_bytes()

    def test_each_format(self):
        for form, bits in ('s16', 16), ('s24', 24), ('s32', 32), ('f32', 32):
            mill('decode', 'in.wav', '-o', 'out.wav', '--format', form)
            data = pathlib.Path('out.wav').read_bytes()
            self.assertEqual(data[data.index(b'fmt ') + 22], bits)
            self.assertEqual(struct.unpack_from('<I', data, 4)[0], len(data) - 8)
            np.testing.assert_allclose(support.samples('out.wav'), self.signal,
                                       atol=2.0 ** -min(bits - 1, 23))

    def test_through_pipes_locally_and_remotely(self):
        local = mill('decode', '-', '-o', '-', stdin=self.source).stdout
        self.assertTrue(local.endswith(self.signal.astype('<f4').tobytes()))
        with support.daemon() as daemon:
            remote = mill('decode', '-', '-o', '-', '--server', daemon.address,
                          stdin=self.source).stdout
        self.assertEqual(remote, local)

    def test_redirected_output_states_its_length(self):
        mill('decode', 'in.wav', '-o', 'named.wav')
        with open('redirected.wav', 'wb') as output:
            subprocess.run([support.BINARY, 'decode', 'in.wav', '-o', '-'],
                           stdout=output, check=True)
        self.assertEqual(pathlib.Path('redirected.wav').read_bytes(),
                         pathlib.Path('named.wav').read_bytes())

    def test_a_failure_leaves_the_old_file_and_no_other(self):
        pathlib.Path('out.wav').write_text('old')
        pathlib.Path('in.wav').write_bytes(self.source[:30])
        done = mill('decode', 'in.wav', '-o', 'out.wav', status=3)
        self.assertIn(b'in.wav', done.stderr)
        self.assertEqual(pathlib.Path('out.wav').read_text(), 'old')
        self.assertEqual(sorted(os.listdir()), ['in.wav', 'out.wav'])

    def test_the_input_is_never_replaced(self):
        os.symlink('in.wav', 'link.wav')
        mill('decode', 'in.wav', '-o', 'link.wav', status=2)

    def test_outputs_that_cannot_be_written_are_named(self):
        for path in 'no/out.wav', '/dev/full', '.':
            done = mill('decode', 'in.wav', '-o', path, status=3)
            self.assertIn(f'error: {path}: '.encode(), done.stderr)

    def test_json_sums_up(self):
        [result] = report('decode', 'in.wav', '-o', '/dev/null')
        self.assertEqual(result['audio']['frames'], '144000')


if __name__ == '__main__':
    support.main()
