"""A newcomer's shell in a stand-in for a fresh clone, for the manual's examples."""
import contextlib
import os
import pathlib
import pty
import re
import shlex
import shutil
import subprocess

import support
from farm_support import Nats

# For what would never end, or needs a sound card or a pager.
STAND_INS = {
    'arecord': 'head -c 192000 /dev/zero',
    'ffplay': 'ffmpeg -v error -i "$1" -f null -',
    'man': "grep '^.TH LOUDMILL'",
    'tail': 'cat "${@: -1}"',
}
CLIENT = 'examples/check_loudness.py'
# Before adding one, see that confine() maps all that it could reach.
PROGRAMS = {'loudmill', 'nats-server', CLIENT, 'cat', 'cp', 'curl', 'echo', 'export',
            'ffmpeg', 'grep', 'mkdir', 'openssl', 'protoc', 'source', 'sqlite3', *STAND_INS}
ADDRESS = r'://|([A-Za-z][\w.-]*|\d+(\.\d+){3}|\]):\d+(?![\d.])'
OUTSIDE = r'(?<![^\s=<>\'"])(/(?!usr/bin/|CN=)|~|\.\./)'


class Unconfined(Exception):
    """An example might reach beyond the test's folder and servers."""


def without_comment(line):
    return re.sub(r'\s+# .*', '', line)


def confine(text):
    """Replaces each host and absolute path with a variable that Shell sets."""
    for names, variable in [('(metrics-|http-)?listen', 'FREE_PORT'), ('server', 'DAEMON'),
                            ('queue', 'NATS')]:
        text = re.sub(rf'((--|^){names}( *= *| +))[^\s)]+', rf'\1${variable}', text,
                      flags=re.M)
    text = text.replace('http://127.0.0.1:8080', '$CONSOLE')
    # These have a default address.
    text = re.sub(rf'loudmill +jobs +\w+|{CLIENT}', r'\g<0> --server $DAEMON', text)
    text = re.sub(r'(?<![\w./])/(etc|srv|tmp|var)/', r'$PWD/\1/', text)
    if found := re.search(f'{ADDRESS}|{OUTSIDE}', text):
        raise Unconfined(f'{found[0]} in {text}')
    return text


def confine_command(line):
    line = re.sub('^tools/run ', 'loudmill ', without_comment(line))
    for part in re.split(r'[|;&`]|[$<]\(', line):
        words = re.sub(r'^\s*(\w+=\S*\s*)*', '', part).split()
        if words and words[0] not in PROGRAMS:
            raise Unconfined(f'{words[0]} is not a program that the test runs')
        is_server = words[:1] == ['nats-server'] or words[:2] == ['loudmill', 'serve']
        if is_server and words != line.split():
            raise Unconfined(f'a server needs a line of its own: {line}')
    return confine(line)


class Shell(contextlib.ExitStack):
    """Runs lines in the current folder. Variables and servers outlast a line."""

    def __init__(self):
        super().__init__()
        for folder in 'examples', 'proto', 'tests/data':
            shutil.copytree(support.ROOT / folder, folder)
        os.makedirs('bazel-bin/cli')
        os.symlink(support.BINARY, 'bazel-bin/cli/loudmill')
        pathlib.Path('.variables').touch()
        self.variables = {'PWD': os.getcwd(), 'FREE_PORT': '127.0.0.1:0'}
        self.daemon = self.enter_context(contextlib.ExitStack())

    def save(self, name, text):
        pathlib.Path(name).write_text(self._expand(confine(text)))

    def run(self, line, on_terminal=False):
        """Its output. It must exit with 0, unless it says `# exits with N`."""
        command = self._expand(confine_command(line))
        if command.startswith('nats-server'):
            return self._start_nats(*shlex.split(command)[1:])
        if command.split()[:2] == ['loudmill', 'serve']:
            return self._start_daemon(*shlex.split(command)[2:])
        done = self._on_terminal(command) if on_terminal else self._bash(command)
        stated = re.search(r'# exits with (\d)', line)
        assert done.returncode == (int(stated[1]) if stated else 0), (
            f'{line}\nexited with {done.returncode}\n{done.stdout}{done.stderr}')
        return done.stdout

    def _expand(self, text):
        def value(match):
            assert match[1] in self.variables, f'no example started a server for {text}'
            return self.variables[match[1]]
        return re.sub(r'\$(PWD|FREE_PORT|DAEMON|NATS|CONSOLE)\b', value, text)

    def _start_nats(self, *flags):
        if {flag for flag in flags if flag[0] == '-'} - {'-js', '--store_dir'}:
            raise Unconfined(f'nats-server {flags}')
        self.variables['NATS'] = self.enter_context(Nats(*flags)).url
        self.callback(self.daemon.close)  # Before its queue goes away.
        return ''

    def _start_daemon(self, *flags):
        self.daemon.close()
        server = self.daemon.enter_context(support.daemon(*flags, env={}))
        self.variables['DAEMON'] = server.address
        if console := re.search(r'http://127\.0\.0\.1:\d+', server.log.read_text()):
            self.variables['CONSOLE'] = console[0]
        return ''

    def _bash(self, command, stdout=subprocess.PIPE):
        script = [f'{name}() {{ {body}; }}' for name, body in STAND_INS.items()]
        script += ['set -ao pipefail', 'source ./.variables',
                   "trap 'export -p > .variables' EXIT", command]
        return subprocess.run(
            ['bash', '-c', '\n'.join(script)], stdin=subprocess.DEVNULL, stdout=stdout,
            stderr=subprocess.PIPE, encoding='utf-8', timeout=120,
            env={'PATH': f'{os.getcwd()}/bazel-bin/cli:/usr/bin:/bin', 'NO_COLOR': '1'})

    def _on_terminal(self, command):
        """Its `stdout` is what the last redraw left on the screen."""
        ours, theirs = pty.openpty()
        with open('.screen', 'wb') as screen, subprocess.Popen(
                'cat', stdin=ours, stdout=screen, stderr=subprocess.DEVNULL):
            try:
                done = self._bash(command, stdout=theirs)
            finally:
                os.close(theirs)
        os.close(ours)
        last = pathlib.Path('.screen').read_text('utf-8').split('\x1b[J')[-1]
        done.stdout = re.sub(r'\x1b\[[?\d]*\w', '', last)
        return done
