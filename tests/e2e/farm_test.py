"""`loudmill jobs`, the watch folder, metrics and settings."""
import json
import os
import pathlib
import shutil
import subprocess
import time

from farm_support import endless_wav, metrics, status_page
from grpc_support import wait_until
from support import BINARY, EXAMPLES, TestCase, daemon, main, mill, report, tone, wav

FARM = '--state', 'state', '--media-root', '.', '--output-root', '.'


class JobsTest(TestCase):

    def setUp(self):
        super().setUp()
        self.server = self.enterContext(
            daemon(*FARM, '--jobs', 1, '--metrics-listen', '127.0.0.1:0'))
        self.address = '--server', self.server.address

    def jobs(self, *args, **options):
        return mill('jobs', *args, *self.address, **options).stdout.decode()

    def submit(self, *args, **options):
        return self.jobs('submit', *args, **options).strip()

    def test_a_batch_prints_and_exits_as_the_command_would(self):
        os.mkdir('day')
        files = [
            wav(tone((-23, 4)), 'day/good.wav'),
            wav(tone((-10, 4)), 'day/loud.wav')
        ]
        profile = '--profile', 'ebu-r128'
        batch = self.submit('check', 'day', *profile)
        self.assertEqual(self.jobs('watch', batch).count('succeeded'), 2)
        for flags in [], ['--json']:
            self.assertEqual(
                self.jobs('result', batch, *flags, status=1),
                mill('check', *files, *profile, *flags, status=1).stdout.decode())
        self.assertIn('PASS', self.jobs('result', batch + '-0'))

        batch = self.submit('measure', '--from', '-', '--request',
                            '{"selection": {"start_seconds": 1}}',
                            stdin=b'day/good.wav\r\nmissing\n')
        self.assertEqual(
            report('jobs', 'result', batch, '--wait', *self.address, status=3),
            report('measure', files[0], 'missing', '--start', 1, status=3))
        self.jobs('watch', batch, status=3)
        self.assertRegex(
            self.jobs('list', '--state', 'failed'),
            rf'\n{batch}-1 +measure +failed +1 +missing\n  missing: .*\n$')
        self.assertEqual(
            len(self.jobs('list', '--kind', 'check', '--json').splitlines()), 2)

    def test_a_list_of_paths_is_read_however_it_was_saved(self):
        pathlib.Path('real space ').touch()
        text = ' a b.wav \t\r\n  \r\n"café, 2.wav"\r\nreal space \r\n\x1a'
        for encoding in 'utf-8', 'utf-8-sig', 'utf-16':
            batch = self.submit('measure', '--from', '-', stdin=text.encode(encoding))
            self.assertEqual(
                [job['input'] for job in report('jobs', 'list', batch, *self.address)],
                ['a b.wav', 'café, 2.wav', 'real space '])
        for data, words in [(text.encode('cp1252'), b'line 3 is not Unicode'),
                            (b'first.wav\0second.wav\0', b'NUL'), (b' \n', b'no paths')]:
            self.assertIn(words, mill('jobs', 'submit', 'measure', '--from', '-',
                                      *self.address, stdin=data, status=2).stderr)

    def test_outputs_equal_those_of_the_commands(self):
        os.mkdir('out')
        shutil.copyfile(EXAMPLES / 'advert-usac.m4a', 'spot.m4a')
        for kind, name, *flags in [('decode', 'spot.wav'), ('tag', 'spot.m4a'),
                                   ('transcode', 'spot.als', '--extension', 'als')]:
            self.jobs('watch', self.submit(kind, 'spot.m4a', '-o', 'out', *flags))
            mill(kind, 'spot.m4a', '-o', 'local-' + name)
            self.assertEqual(
                pathlib.Path('out', name).read_bytes(),
                pathlib.Path('local-' + name).read_bytes())
        self.assertIn(
            'exists',
            self.jobs('watch', self.submit('decode', 'spot.m4a', '-o', 'out'),
                      status=3))
        self.assertIn(
            '--output-root',
            self.jobs('watch', self.submit('decode', 'spot.m4a', '-o', '..'), status=3))

    def test_a_long_job_shows_progress_and_can_be_cancelled(self):
        batch = self.submit('measure', endless_wav('long'), 'long')
        wait_until(lambda: '"fraction"' in self.jobs('list', '--json'))
        figures = metrics(self.server)
        self.assertEqual(figures['loudmill_queue_depth'], 1)
        self.assertEqual(figures['loudmill_jobs{state="running"}'], 1)
        self.assertIn('is queued', self.jobs('result', batch + '-1', '--json',
                                             status=3))
        self.server.terminate()
        wait_until(lambda: status_page(self.server, '/healthz') ==
                   (503, 'NOT_SERVING\n'))
        self.assertEqual(self.jobs('cancel', batch), 'Cancelled 2 jobs; 0 had ended.\n')
        self.assertEqual(self.server.wait(30), 0)

    def test_a_watch_outlasts_a_restart(self):
        batch = self.submit('measure', endless_wav('file'))
        watch = self.enterContext(
            subprocess.Popen([BINARY, 'jobs', 'watch', batch, '--json', *self.address],
                             stdout=subprocess.PIPE))
        self.addCleanup(watch.kill)
        watch.stdout.readline()
        self.server.kill()
        self.server.wait()
        wav(tone((-23, 1)), 'file')
        with daemon(*FARM, '--listen', self.server.address):
            self.assertEqual(watch.communicate(timeout=60)[0].count(b'SUCCEEDED'), 1)
        self.assertEqual(watch.returncode, 0)

    def test_metrics_count_jobs_audio_and_failures(self):
        pathlib.Path('text').write_text('no audio here')
        codec = report('measure', wav(tone((-23, 2))), 'in.wav', 'text', *self.address,
                       status=3)[0]['audio']['codec']
        figures = metrics(self.server)
        for name, value in {
                'jobs_ended_total{kind="measure",state="succeeded"}': 2,
                'jobs_ended_total{kind="measure",state="failed"}': 1,
                'failures_total{code="INVALID_ARGUMENT"}': 1,
                f'audio_seconds_total{{codec="{codec}",kind="measure"}}': 4,
                'queue_wait_seconds_count{kind="measure"}': 3,
                'threads': 1
        }.items():
            self.assertEqual(figures['loudmill_' + name], value, name)
        self.assertEqual(status_page(self.server, '/healthz')[0], 200)
        self.assertEqual(status_page(self.server, '/text')[0], 404)

    def test_wrong_usage_is_named(self):
        for args, words in [(['spot.wav'], 'kind of job'), (['check',
                                                             'a'], '--profile'),
                            (['check', 'a', '--profile', 'ebu-r129'], 'ebu-r128'),
                            (['decode', 'a'], '-o FOLDER'), (['measure'], 'paths'),
                            (['decode', 'a/x', 'b/x', '-o', 'out'], 'twice'),
                            (['measure', 'a', '--request', '{"x": 1}'], '--request')]:
            self.assertIn(
                words,
                mill('jobs', 'submit', *args, *self.address, status=2).stderr.decode())


class ServeTest(TestCase):

    def test_the_watch_folder_sorts_files_once_they_are_whole(self):
        inbox = pathlib.Path('in')
        inbox.mkdir()
        good = pathlib.Path(wav(tone((-23, 4)))).read_bytes()
        with daemon(*FARM, '--watch', 'in', '--watch-profile', 'ebu-r128',
                    '--watch-settle', 1):
            for name in b'text', b'\xff', b'.hidden', b'coming.part':
                pathlib.Path(os.fsdecode(b'in/' + name)).write_text('no audio here')
            for name in 'in/loud.wav', 'in/failed/loud.wav':
                wav(tone((-10, 4)), name)
            with open('in/good.wav', 'wb', buffering=0) as file:
                for at in range(0, len(good), 40000):
                    file.write(good[at:at + 40000])
                    time.sleep(0.05)
            wait_until(lambda: len(os.listdir('in')) == 4)
        self.assertEqual(sorted(os.listdir('in')),
                         ['.hidden', 'coming.part', 'failed', 'passed'])
        self.assertEqual(sorted(os.listdir(b'in/failed')), [
            b'loud.2.wav', b'loud.2.wav.json', b'loud.wav', b'text', b'text.json',
            b'\xff', b'\xff.json'
        ])
        self.assertEqual([json.loads((inbox / 'passed/good.wav.json').read_text())],
                         report('check', 'good.wav', '--profile', 'ebu-r128',
                                cwd='in/passed'))
        self.assertIn('not a media file', (inbox / 'failed/text.json').read_text())

    def test_a_flag_beats_the_environment_and_that_the_file(self):
        pathlib.Path('conf').write_text(
            '# All three.\njobs = 7\nmax-upload = 1K\nlog-format = json\n'
            'metrics-listen=127.0.0.1:0\nlimit = channels=1\n')
        environment = {
            'LOUDMILL_CONFIG': 'conf',
            'LOUDMILL_JOBS': '5',
            'LOUDMILL_MAX_UPLOAD': '1M'
        }
        with daemon('--jobs', 3, env=environment) as server:
            self.assertEqual(metrics(server)['loudmill_threads'], 3)
            results = report('measure', wav(tone((-23, 1), gains=(0, )), 'mono'),
                             wav(tone((-23, 1))), wav(tone((-23, 9)), 'long'),
                             '--server', server.address, status=3)
            self.assertIn('loudness', results[0])
            self.assertIn("limit 'channels'", results[1]['error']['message'])
            self.assertIn('1048576 bytes (--max-upload)',
                          results[2]['error']['message'])
            self.assertIn(
                b'neither --state',
                mill('jobs', 'list', '--server', server.address, status=3).stderr)
            events = [
                json.loads(line)['event']
                for line in server.log.read_text().splitlines()
            ]
            self.assertEqual(events.count('job ended'), 3)

    def test_settings_may_be_saved_in_any_form_of_unicode(self):
        for encoding, end in [('utf-8-sig', '\r\n'), ('utf-16', '\r\n'), ('utf-8', '\r')]:
            pathlib.Path('conf').write_bytes(f'# Café{end}lease = inf{end}'.encode(encoding))
            self.assertIn('--lease takes', self.refusal('--config', 'conf'))
        pathlib.Path('conf').write_bytes('media-root = Café'.encode('cp1252'))
        self.assertIn('save it as UTF-8', self.refusal('--config', 'conf'))

    def refusal(self, *flags):
        return mill('serve', '--listen', '127.0.0.1:0', *flags, status=2).stderr.decode()

    def test_wrong_settings_are_named(self):
        pathlib.Path('conf').write_text('\nmedia-rot = x\n')
        for flags, words in [(['--config', 'conf'],
                              'conf, line 2: not a setting; did you mean media-root'),
                             (['--max-spool', '9X'], '--max-spool takes'),
                             (['--lease', 'inf'], '--lease takes'),
                             (['--limit', 'colours=3'], 'box-depth'),
                             ([*FARM, '--watch', '.', '--watch-profile',
                               'ebu'], 'ebu-r128')]:
            self.assertIn(words, self.refusal(*flags))


if __name__ == '__main__':
    main()
