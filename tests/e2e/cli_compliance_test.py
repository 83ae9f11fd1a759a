"""Profiles, segment lists, CSV and the monitor, from the command line."""
import csv
import io
import json
import pathlib
import re
import subprocess

import support
from support import mill, report, tone, wav
from terminal import on_terminal


def rows(*args, **options):
    text = mill(*args, '--csv', **options).stdout.decode('utf-8-sig')
    return list(csv.DictReader(io.StringIO(text), strict=True))


class Profiles(support.TestCase):

    def test_the_list_and_completion_agree(self):
        names = [profile['name'] for profile in report('profiles')]
        table = mill('profiles').stdout.decode()
        self.assertEqual([line.split()[0] for line in table.splitlines()[2:]], names)
        offered = re.search(r"--profile\) words='(.*?)'",
                            mill('completion', 'bash').stdout.decode())[1]
        self.assertCountEqual(offered.split(), names)

    def test_a_printed_profile_is_the_start_of_ones_own(self):
        text = mill('profiles', 'ebu-r128').stdout.decode().replace('-23', '-16')
        wav(tone((-16, 4)))
        mill('check', 'in.wav', '--profile', 'ebu-r128', status=1)
        for encoding in 'utf-8', 'utf-8-sig', 'utf-16':
            pathlib.Path('house').write_text(text, encoding, newline='\r\n')
            mill('check', 'in.wav', '--profile', 'house')

    def test_a_wrong_profile_is_wrong_usage(self):
        pathlib.Path('bad').write_text('nonsense\n')
        for name in 'bad', './gone':
            done = mill('check', 'in.wav', '--profile', name, status=2)
            self.assertIn(name.encode(), done.stderr)

    def test_a_programme_that_cannot_be_measured_stops_the_check(self):
        for programme in 'gone', wav(tone((None, 1)), 'silent'):
            done = mill('check', wav(tone((-24, 1))), '--profile', 'atsc-a85-short',
                        '--programme', programme, status=3)
            self.assertIn(f'--programme: {programme}'.encode(), done.stderr)


class Segments(support.TestCase):

    def setUp(self):
        super().setUp()
        wav(tone((-23, 5), (-15, 5)))

    def test_each_spot_gets_its_verdict(self):
        pathlib.Path('spots.csv').write_text(
            'Monday\n\nSpot;START;Duration\nCafé;0;4,5\n=Loud;0:05,5;4\n', 'utf-16')
        line = 'check', 'in.wav', '--profile', 'ebu-r128', '--segments', 'spots.csv'
        self.assertEqual(
            [(r['segment'], r['end_seconds'], r['verdict']) for r in rows(*line, status=1)],
            [('Café', '4.500', 'PASS'), ("'=Loud", '9.500', 'FAIL')])
        text = mill(*line, status=1).stdout.decode()
        self.assertRegex(text, r'\nPASS +-23.0 .* Café\nFAIL +-15.0 .* =Loud\n')
        self.assertIn('1 passed, 1 failed', text)

    def test_a_bad_list_is_wrong_usage(self):
        pathlib.Path('spots.csv').write_text('start,end\n0,1\n2,soon\n')
        done = mill('measure', 'in.wav', '--segments', 'spots.csv', status=2)
        self.assertIn(b'spots.csv: line 3: the end "soon"', done.stderr)

    def test_start_and_duration(self):
        [result] = report('measure', 'in.wav', '--start', '0:06', '--duration=2')
        self.assertAlmostEqual(result['loudness']['integrated_lufs'], -15, delta=0.1)
        self.assertEqual(result['audio']['frames'], '96000')


class Csv(support.TestCase):

    def test_a_row_for_each_file_whatever_it_is_called(self):
        good, silent, bad = rows('measure', wav(tone((-23, 4)), '=1+1,"x"'),
                                 wav(tone((None, 1)), 'é'), '@gone', status=3)
        self.assertEqual(good['input'], '\'=1+1,"x"')
        self.assertAlmostEqual(float(good['integrated_lufs']), -23, delta=0.1)
        self.assertEqual((silent['input'], silent['integrated_lufs']), ('é', ''))
        self.assertTrue(bad['error'].startswith("'@gone: "))
        self.assertEqual(good.keys(), bad.keys())

    def test_a_series_is_a_row_for_each_reading(self):
        series = rows('measure', wav(tone((-23, 1))), '--series')
        self.assertEqual([float(r['time_seconds']) for r in series],
                         [n / 10 for n in range(1, 11)])


class Programmes(support.TestCase):

    def test_a_split_file_gives_a_row_each_and_the_worst_status(self):
        wav(tone((0, 4), gains=(-23, -23, -10, -10)))
        self.assertEqual(
            [(r['input'], r['verdict']) for r in rows(
                'check', 'in.wav', '--profile', 'ebu-r128',
                '--channels', 'stereo+stereo', status=1)],
            [('in.wav (programme 1)', 'PASS'), ('in.wav (programme 2)', 'FAIL')])

    def test_files_are_stems_only_if_the_channels_need_them(self):
        mono = wav(tone((-23, 1), gains=(0,)), 'mono')
        self.assertEqual(len(report('measure', mono, mono, '--channels', 'L,R')), 1)
        self.assertEqual(len(report('measure', mono, mono, '--channels', 'C')), 2)


class Monitor(support.TestCase):

    def test_readings_come_while_the_stream_is_open(self):
        with subprocess.Popen(
                [support.BINARY, 'monitor', '-', '--raw', 'f32', '--json'],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            process.stdin.write(tone((-23, 1)).astype('<f4').tobytes())
            process.stdin.flush()
            readings = [json.loads(process.stdout.readline()) for _ in range(8)]
            process.communicate()
        self.assertEqual(process.returncode, 0)
        self.assertAlmostEqual(readings[-1]['reading']['momentary_lufs'], -23, delta=0.1)

    def test_a_pipe_gets_rows_and_a_terminal_bars(self):
        lines = mill('monitor', wav(tone((-23, 1)))).stdout.decode().splitlines()
        self.assertEqual(lines[-1].split()[:2], ['0:01.0', '-23.0'])
        with on_terminal('monitor', 'in.wav', NO_COLOR='1') as (_, read_until):
            self.assertRegex(read_until(b'0:00.6').decode(errors='replace'),
                             r'Momentary +-23.0 LUFS +█+·+')


if __name__ == '__main__':
    support.main()
