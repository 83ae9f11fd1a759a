"""From a capture and a log to a record, run now or as a stored job."""
import csv
import hashlib
import io
import os
import pathlib
import re

import support
from support import daemon, ffmpeg, mill, report, tone, wav

CALM = '--profile', 'atsc-a85-short'
LOG = '--segments', 'log.csv', '--clock-start', '2026-12-24 23:59:56'


def read(path):
    return pathlib.Path(path).read_bytes()


class Evidence(support.TestCase):
    def setUp(self):
        super().setUp()
        # A programme, a spot that is heard 3 dB too loud, and one 7 dB too loud.
        pathlib.Path('air.ac3').write_bytes(b''.join(
            ffmpeg('-i', wav(tone((-24, 4.1))), '-dialnorm', dialnorm, '-frames:a', 125,
                   '-f', 'ac3', '-').stdout for dialnorm in (-24, -27, -31)))
        ffmpeg('-i', 'air.ac3', '-c', 'copy', 'air.ts')
        pathlib.Path('log.csv').write_text(
            'Air Time,Length,Title,Ad-ID\n11:59:56 PM,:04,News,\n'
            '12:00:00 AM,:04,Bank,BANK0001000H\n12:00:04 AM,:04,<b>Cars,CARS0002000H\n')

    def test_the_report_names_the_bytes_the_clock_and_the_worst_first(self):
        mill('check', 'air.ts', *CALM, *LOG, '--report', 'report.html', status=1)
        page = read('report.html').decode()
        for text in [hashlib.sha256(read('air.ts')).hexdigest(),
                     mill('--version').stdout.decode().strip(), 'target_lufs = -24',
                     '2026-12-24 23:59:56.0 to 2026-12-25 00:00:08.0', '-31.0 from 0:08.0']:
            self.assertIn(text, page)
        self.assertEqual(re.findall('</span></td><td>([^<]*)', page),
                         ['&lt;b&gt;Cars (CARS0002000H)', 'Bank (BANK0001000H)', 'News'])

    def test_the_hash_is_of_all_the_bytes_however_they_come(self):
        ffmpeg('-i', 'in.wav', '-f', 'lavfi', '-i', 'testsrc=d=4', '-c:v', 'mpeg4', 'film.mp4')
        with daemon() as served:
            for path in 'air.ts', 'in.wav', 'film.mp4':
                for how in [path], ['-'], [path, '--server', served.address]:
                    result, = report('check', *how, '--profile', 'ebu-r128-s1', '--duration', 1,
                                     '--report', 'report.html', stdin=read(path), status=1)
                    self.assertEqual([file['sha256'] for file in result['provenance']['files']],
                                     [hashlib.sha256(read(path)).hexdigest()])

    def test_text_and_csv_show_the_clock_and_what_is_heard(self):
        text = mill('check', 'air.ts', *CALM, *LOG, status=1).stdout.decode()
        self.assertRegex(text, r'FAIL +-24.0 +-31.0 +-17.0 .* 2026-12-25 00:00:04.0  <b>Cars')
        rows = csv.DictReader(io.StringIO(
            mill('check', 'air.ts', *CALM, *LOG, '--csv', status=1).stdout.decode()))
        self.assertEqual([(row['start_clock'][11:], round(float(row['heard_lufs'])), row['ad_id'])
                          for row in rows],
                         [('23:59:56.000', -24, ''), ('00:00:00.000', -21, 'BANK0001000H'),
                          ('00:00:04.000', -17, 'CARS0002000H')])

    def test_a_spot_that_was_not_recorded_fails_unless_it_is_left_out(self):
        pathlib.Path('log.csv').write_text('Air Time,Length\n23:50,:30\n23:59:56,:04\n00:10,:30\n')
        for flags, status, verdicts in ([], 1, 'FAIL PASS FAIL'), (['--recorded-only'], 0, 'PASS'):
            result, = report('check', 'air.ts', *CALM, *LOG, *flags, status=status)
            self.assertEqual([s['compliance']['verdict'] for s in result['segments']], verdicts.split())
        self.assertIn('2 of 3 segments', result['warnings'][-1])

    def test_a_stored_job_gives_what_the_command_gives(self):
        check = 'check', 'air.ts', *CALM, *LOG, '--programme', 'air.ac3'
        with daemon('--media-root', '.', '--state', 'state') as served:
            server = '--server', served.address
            batch = mill('jobs', 'submit', *check, *server).stdout.decode().strip()
            for flags in [], ['--json'], ['--csv']:
                self.assertEqual(
                    mill('jobs', 'result', batch, '--wait', *flags, *server, status=1).stdout,
                    mill(*check, *flags, status=1).stdout)
            mill('jobs', 'result', batch, '--report', 'stored.html', *server, status=1)
            mill('jobs', 'submit', 'inspect', 'air.ts', '--breaks', *server, status=2)
        mill(*check, '--report', 'now.html', status=1)
        stored, now = (re.sub(b'<figure.*</figure>', b'', read(path), flags=re.S)
                       for path in ('stored.html', 'now.html'))
        self.assertEqual(stored, now)


class NoOutputReplacesMedia(support.TestCase):
    def test_a_report_is_only_ever_a_web_page(self):
        wav(tone((-23, 1)), 'a.wav')
        for name in 'b.wav', 'named.html', 'bare':
            before = read(wav(tone((-23, 1)), name))
            mill('check', 'a.wav', *CALM, '--report', name, status=2)
            mill('jobs', 'result', 'any', '--report', name, status=2)
            self.assertEqual(read(name), before)
        self.assertIn(b'browser', mill('check', 'a.wav', *CALM, '--report', 'a.pdf', status=2).stderr)
        self.assertFalse(os.path.exists('a.pdf'))
        for _ in range(2):
            mill('check', 'a.wav', *CALM, '--report', 'again.html')

    def test_decode_and_tag_replace_only_what_they_may_have_written(self):
        for command in 'decode', 'tag':
            source, before = wav(tone((-23, 1)), 'b.wav'), read(wav(tone((-30, 1)), 'a.wav'))
            mill(command, source, '-o', 'a.wav', status=2)
            self.assertEqual(read('a.wav'), before)
            mill(command, source, '-o', 'a.wav', '--overwrite')
            mill(command, source, '-o', 'a.wav')
            mill(command, '-o', 'a.wav', source, status=2)  # As `-o *.wav` would have it.
        mill('decode', source, '-o', 'a.flac', status=2)


if __name__ == '__main__':
    support.main()
