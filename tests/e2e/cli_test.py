"""What every command shares: usage, inputs, order, names and the terminal."""
import contextlib
import os
import pathlib
import re
import subprocess
import threading

import support
from support import mill, report, tone, wav
from terminal import on_terminal


def spot(path='spot.wav', lufs=-23):
    return wav(tone((lufs, 1)), path)


class Usage(support.TestCase):

    def test_every_command_has_help_with_an_example(self):
        overview = mill('--help').stdout.decode()
        listed = overview.split('Commands:\n')[1].split('\n\n')[0]
        commands = re.findall(r'^  (\w+(?: \w+)?)  ', listed, re.M)
        self.assertLessEqual({'measure', 'check', 'decode', 'inspect', 'serve'},
                             set(commands))
        for command in commands:
            text = mill(*command.split(), '--help').stdout.decode()
            self.assertRegex(text, f'(?s)Examples?:.*loudmill {command}')
            prose = text.split('\nExample')[0]
            self.assertLessEqual(max(map(len, prose.splitlines())), 80, command)

    def test_the_man_page_has_every_flag(self):
        page = mill('manual').stdout.decode().replace('\\-', '-')
        for flag in re.findall(r'--[a-z-]+', mill('check', '--help').stdout.decode()):
            self.assertTrue(flag in page or flag == '--help', flag)

    def test_completion(self):
        script = mill('completion', 'bash').stdout.decode()
        spot()
        for words, wanted in [('mea', 'measure'), ('completion b', 'bash'),
                              ('check --rep', '--report'), ('check sp', 'spot.wav'),
                              ('decode x --format s2', 's24'),
                              ('decode x --format = f', 'f32')]:
            done = subprocess.run(
                ['bash', '-c', f'''{script}
                    COMP_WORDS=(loudmill {words}) COMP_CWORD={len(words.split())}
                    _loudmill; echo "${{COMPREPLY[@]}}"'''],
                capture_output=True, text=True, check=True)
            self.assertEqual(done.stdout, wanted + '\n')

    def test_version(self):
        self.assertRegex(mill('--version').stdout, rb'^loudmill \d+\.\d+\.\d+\n$')

    def test_wrong_usage_exits_with_2_and_says_why(self):
        for line, reason in [
                ('', 'a command is needed'),
                ('mesure a', 'did you mean measure?'),
                ('measure', 'needs a FILE'),
                ('measure a --jobs 0', '--jobs takes a whole number'),
                ('measure a --server nowhere', 'HOST:PORT'),
                ('measure - -', 'only once'),
                ('check a', 'needs --profile'),
                ('check a --profile nope', 'atsc-a85'),
                ('decode a', 'needs --output'),
                ('decode a b -o c', 'several files need --channels'),
                ('monitor a b', 'unexpected argument "b"'),
                ('measure a --csv --json', 'exclude each other'),
                ('measure a --channels L,Q', '--channels'),
                ('measure a --tls', 'needs --server'),
                ('measure a --server 127.0.0.1:1 --token-file t', 'only over TLS')]:
            done = mill(*line.split(), status=2)
            self.assertIn(reason, done.stderr.decode())
            self.assertEqual(done.stdout, b'')

    def test_a_failing_output_is_an_error(self):
        with open('/dev/full', 'wb') as full:
            done = subprocess.run([support.BINARY, 'measure', spot()],
                                  stdout=full, stderr=subprocess.PIPE)
        self.assertEqual(done.returncode, 3)
        self.assertIn(b'standard output', done.stderr)


class Inputs(support.TestCase):

    def test_results_keep_the_order_of_the_arguments(self):
        names = [wav(tone((-23, 30)), 'long.wav')]
        names += [spot(f'{n}.wav', -n) for n in range(30, 20, -1)]
        results = report('measure', '--jobs=4', *names)
        self.assertEqual([r['input'] for r in results], names)
        self.assertEqual(results, report('measure', *names, '--jobs', 1))

    def test_bad_files_stop_nothing_and_outrank_a_failure(self):
        pathlib.Path('notes').write_text('This is no audio.\n' * 20)
        files = 'gone.wav', spot(lufs=-10), 'notes'
        results = report('check', *files, '--profile', 'ebu-r128', status=3)
        self.assertEqual([r.get('error', {}).get('code') for r in results],
                         ['NOT_FOUND', None, 'INVALID_ARGUMENT'])
        done = mill('check', *files, '--profile', 'ebu-r128', status=3)
        self.assertIn(b'0 passed, 1 failed, 2 not processed', done.stdout)
        self.assertRegex(done.stderr, b'^error: gone.wav: .*\nerror: notes: .*\n$')

    def test_a_folder_means_the_media_under_it(self):
        os.makedirs('in/b')
        for name in 'in/c', 'in/b/x.txt', 'in/a.wav', 'in/.partial.wav':
            spot(name)
        pathlib.Path('in/README.wav').write_text('# Deliveries\n' * 20)
        os.mkfifo('in/fifo')
        os.symlink('..', 'in/b/loop')
        self.assertEqual([r['input'] for r in report('measure', 'in/')],
                         ['in/a.wav', 'in/b/x.txt', 'in/c'])
        self.assertIn(b'passed over: in/README.wav\n',
                      mill('measure', 'in').stderr)
        pathlib.Path('in/empty').touch()
        self.assertIn(b'error: in/empty', mill('measure', 'in', status=3).stderr)

    def test_damaged_media_in_a_folder_is_an_error(self):
        os.mkdir('in')
        pathlib.Path('in/cut').write_bytes(pathlib.Path(spot()).read_bytes()[:20])
        [result] = report('measure', 'in', status=3)
        self.assertEqual(result['input'], 'in/cut')

    def test_a_folder_without_media_is_an_error(self):
        os.mkdir('empty')
        os.mkdir('docs')
        pathlib.Path('docs/README').write_text('Words.\n' * 20)
        results = report('measure', 'empty', 'docs', status=3)
        self.assertEqual([r['error']['message'] for r in results],
                         [f'{name}: the folder holds no media files'
                          for name in ('empty', 'docs')])

    def test_standard_input_and_pipes_measure_as_files_do(self):
        [wanted] = report('measure', spot())
        data = pathlib.Path('spot.wav').read_bytes()
        self.assertEqual(report('measure', '-', stdin=data),
                         [{**wanted, 'input': '-'}])
        os.mkfifo('fifo')
        threading.Thread(target=pathlib.Path('fifo').write_bytes,
                         args=[data]).start()
        self.assertEqual(report('measure', 'fifo'), [{**wanted, 'input': 'fifo'}])

    def test_an_error_does_not_wait_for_the_end_of_a_pipe(self):
        with subprocess.Popen([support.BINARY, 'measure', '-'], bufsize=0,
                              stdin=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as process:
            with contextlib.suppress(BrokenPipeError):
                process.stdin.write(b'Not audio. ' * 1_000_000)
            self.assertEqual(process.wait(60), 3)

    def test_names_stay_text(self):
        name = os.fsdecode(b'-\x1b[2J\n"caf\xe9" \xe6\x9d\xb1.wav')
        spot(name)
        results = report('measure', './' + name, './' + name + '?', status=3)
        self.assertEqual(results[0]['input'], './-\x1b[2J\n"caf\\xe9" 東.wav')
        self.assertEqual(results[1]['input'], results[0]['input'] + '?')
        done = mill('measure', '--', name, name + '?', status=3)
        for output in done.stdout, done.stderr:
            self.assertIn('-\\x1b[2J\\n"caf\\xe9" 東.wav', output.decode())


class Remote(support.TestCase):

    def test_a_daemon_gives_the_same_output(self):
        pathlib.Path('empty').touch()
        files = spot(), 'gone', 'empty', support.EXAMPLES, '-'
        data = pathlib.Path('spot.wav').read_bytes()
        with support.daemon() as daemon:
            for command in ['measure'], ['inspect'], ['check', '--profile=ebu-r128']:
                for form in [], ['--json']:
                    local, remote = (
                        mill(*command, *files, *form, *where, stdin=data, status=3)
                        for where in ([], ['--server', daemon.address]))
                    self.assertEqual(remote.stdout, local.stdout)
                    self.assertEqual(remote.stderr, local.stderr)

    def test_a_full_queue_is_waited_for(self):
        names = [wav(tone((-23, 10)))] * 12 + ['-']
        data = pathlib.Path(names[0]).read_bytes()
        with support.daemon('--jobs', 1, '--max-queued', 1) as daemon:
            results = report('measure', *names, '--jobs', 13, '--server',
                             daemon.address, stdin=data)
        self.assertEqual([r['loudness'] for r in results],
                         [results[0]['loudness']] * 13)

    def test_an_absent_daemon_is_named(self):
        with support.daemon() as daemon:
            pass
        [result] = report('measure', spot(), '--server', daemon.address, status=3)
        self.assertEqual(result['error']['code'], 'UNAVAILABLE')
        self.assertIn(daemon.address, result['error']['message'])


class Environment(support.TestCase):

    def test_the_figures_are_the_same_without_avx512(self):
        best, narrow = (report('measure', spot(), env={**os.environ, 'LOUDMILL_NO_AVX512': value})[0]
                        for value in ('', '1'))
        for figure in 'integrated_lufs', 'true_peak_dbtp':
            self.assertAlmostEqual(narrow['loudness'][figure], best['loudness'][figure], places=3)


class Terminal(support.TestCase):

    def test_colour_needs_a_terminal_and_no_NO_COLOR(self):
        line = 'check', spot(), '--profile', 'ebu-r128'
        done = mill(*line)
        self.assertNotIn(b'\x1b', done.stdout)
        self.assertEqual(done.stderr, b'')
        with on_terminal(*line) as (_, read_until):
            self.assertIn(b'\x1b[1;32mPASS', read_until(b'dBFS'))
        with on_terminal(*line, NO_COLOR='1') as (_, read_until):
            self.assertNotRegex(read_until(b'dBFS'), rb'\x1b\[[\d;]*m')

    def test_progress_shows_and_is_erased(self):
        with on_terminal('measure', '-', NO_COLOR='1') as (process, read_until):
            read_until(b'0 of 1 done')
            process.stdin.write(pathlib.Path(spot()).read_bytes())
            process.stdin.close()
            self.assertIn(b'\r\x1b[K-\r\n', read_until(b'dBFS'))


if __name__ == '__main__':
    support.main()
