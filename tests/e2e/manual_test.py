"""Runs the examples of README.md, docs/ and --help.

docs/contributing.md says how to write one.
"""
import json
import os
import pathlib
import re
import shutil
import subprocess

import support
from manual_pages import PAGES, help_examples, help_texts, shell_lines
from manual_shell import PROGRAMS, Shell, Unconfined, confine_command, without_comment
from support import EXAMPLES, ffmpeg, tone, wav

# By how they start. manual_reference_test checks the files that they name.
NOT_RUN = {
    'tools/test': 'installs packages and runs the build',
    'tools/lint': 'needs the build and the Git repository',
    'tools/image': 'builds an image',
    'tools/manifests': 'needs a Kubernetes API server',
    'tools/arm64': 'runs the build',
    'loudmill check s3://': 'needs a bucket; s3_test.py has one',
    'loudmill transcode s3://': 'needs a bucket; s3_test.py has one',
    'loudmill serve --allow-url': 'names hosts; s3_test.py has its own',
    'tools/fuzz': 'runs the build',
    'tools/bench': 'runs the benchmark',
    '.ci/run': 'runs this test',
    'bazel ': 'runs the build',
    'apt install': 'installs a package; tests/deploy does so in a folder',
    'cc ': 'needs the installed library; tests/library does so in a folder',
    'systemctl enable': 'needs systemd',
    'systemd-analyze verify': 'needs systemd',
    'loudmill monitor udp://': 'joins a multicast group; monitor_test does so in a namespace',
    'loudmill serve --channel': 'likewise; channels_test has channels on loopback',
    'tools/console': 'rewrites files of the checkout; tools/lint runs its check',
    'flac -8': 'names the peer of a measurement',
}
DIAGRAMS = ('bytes -> container',)


def is_listed(line):
    return line.startswith(tuple(NOT_RUN))


def inline_examples(page):
    """Code in the text that is a whole command, and not only the name of one."""
    programs = PROGRAMS | {start.split()[0] for start in NOT_RUN}
    for span in page.spans:
        program, *words = span.split()
        if program == 'loudmill':
            if any('.' in word for word in words if not word.isupper()):
                yield span
        elif words and program in programs or is_listed(span):
            yield span


def is_part_of(shown, whole):
    """Whether JSON is the same but for members that are left out."""
    if isinstance(shown, dict):
        return all(name in whole and is_part_of(value, whole[name])
                   for name, value in shown.items())
    return shown == whole


def make_named_media():
    """The files that examples in --help and in tables suppose the user to have."""
    for folder in 'album', 'deliveries', 'srv/media/monday':
        os.makedirs(folder)
    for path in 'spot.m4a', 'album/1.m4a', 'album/2.m4a', 'deliveries/spot.m4a', \
            'srv/media/monday/spot.m4a':
        shutil.copy(EXAMPLES / 'advert-usac.m4a', path)
    for path in 'L.wav', 'R.wav', 'left.wav', 'right.wav':
        wav(tone((-23, 1), gains=[0]), path)
    wav(tone((-23, 1), gains=[0] * 8), 'eight.wav')
    picture = '-map', '1', '-s', '64x64', '-c:v', 'mpeg2video'
    ffmpeg('-i', wav(tone((-23, 4))), '-f', 'lavfi', '-i', 'color=d=4', '-i', 'L.wav',
           '-map', '0', *picture, '-b:a', '384k', 'air.ts',
           '-map', '0', *picture, 'spot.mp4',
           *picture, *['-map', '2'] * 6, 'master.mxf',
           '-map', '2', '-map', '2', 'srv/media/two.mka')
    shutil.copy('air.ts', 'show.ts')
    shutil.copy('spot.mp4', 'film.mp4')
    pathlib.Path('spots.csv').write_text('name,start,end\nBank,0.5,3.5\n')
    pathlib.Path('list.txt').write_text('two.mka\n')


class ExamplesTest(support.TestCase):
    maxDiff = None

    def run_line(self, shell, line, **options):
        if not is_listed(line):
            return shell.run(line, **options)
        subprocess.run(['bash', '-n', '-c', line], check=True)
        return ''

    def follow(self, page, shell):
        output = None  # Of the latest block of commands.
        unused_files = set()
        for block in page.blocks:
            if block.language in ('sh', 'console'):
                output = ''
                for line, shown in shell_lines(block):
                    printed = self.run_line(shell, line,
                                            on_terminal=block.label == 'terminal')
                    if shown is not None:
                        self.assertEqual(shown, printed, line)
                    output += printed
                    unused_files -= set(without_comment(line).split())
            elif block.label:
                shell.save(block.label, block.text)
                unused_files.add(block.label)
            elif block.language == 'text':
                self.assertEqual(block.text, output)
            elif block.language == 'json':
                self.assertTrue(is_part_of(json.loads(block.text), json.loads(output)),
                                f'{block.text}is not part of\n{output}')
            elif not block.text.startswith(DIAGRAMS):
                self.fail(f'neither run nor listed:\n{block.text}')
        self.assertEqual(unused_files, set(), 'no command loads these')

    def test_each_page_can_be_followed_from_a_fresh_clone(self):
        self.assertGreater(len(PAGES), 10)
        for name, page in PAGES.items():
            with self.subTest(name):
                self.setUp()
                with Shell() as shell:
                    self.follow(page, shell)

    def test_the_examples_in_sentences_and_tables_work(self):
        make_named_media()
        lines = [line for page in PAGES.values() for line in inline_examples(page)]
        self.assertTrue(any(not is_listed(line) for line in lines))
        with Shell() as shell:
            for line in lines:
                with self.subTest(line):
                    self.run_line(shell, line)

    def test_the_examples_of_help_work(self):
        make_named_media()
        with Shell() as shell:
            shell.run('nats-server -js')
            for command in help_texts():
                self.assertTrue(help_examples(command), command)
                for line in help_examples(command):
                    with self.subTest(line):
                        # Later examples speak of $batch.
                        self.run_line(shell, f'batch=$({line})' if command == 'jobs submit'
                                      else line)

    def test_all_that_is_listed_is_still_in_the_manual(self):
        text = ''.join(page.text for page in PAGES.values())
        for start in *NOT_RUN, *DIAGRAMS:
            self.assertRegex(text, f'[`\n]{re.escape(start)}')


class ConfinementTest(support.TestCase):
    """Only text is rewritten here; nothing is run."""

    def test_hosts_and_paths_become_the_tests_own(self):
        for line, confined in [
                ('loudmill serve --listen=0.0.0.0:1 --queue nats://a.example:2',
                 'loudmill serve --listen=$FREE_PORT --queue $NATS'),
                ('loudmill measure /srv/a --server mill.example:1 --start 1:30',
                 'loudmill measure $PWD/srv/a --server $DAEMON --start 1:30'),
                ('x=$(loudmill jobs list)', 'x=$(loudmill jobs list --server $DAEMON)')]:
            self.assertEqual(confine_command(line), confined)

    def test_what_cannot_be_mapped_is_refused(self):
        for line in ['unlisted a', 'echo a | unlisted', 'echo "$(unlisted)"',
                     'loudmill serve &', 'A=1 loudmill serve', 'echo mill.example:1',
                     'echo a > /b', 'cp a ~/b', 'cp a ../b']:
            with self.subTest(line):
                self.assertRaises(Unconfined, confine_command, line)


if __name__ == '__main__':
    support.main()
