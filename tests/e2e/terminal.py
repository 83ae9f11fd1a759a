"""Runs the binary on a pseudo-terminal."""
import contextlib
import os
import pty
import subprocess

import support


@contextlib.contextmanager
def on_terminal(*args, **variables):
    """The running process, and a function that reads until some text."""
    ours, theirs = pty.openpty()
    environment = {**os.environ, 'TERM': 'xterm', 'NO_COLOR': '', **variables}
    with subprocess.Popen([support.BINARY, *args], stdin=subprocess.PIPE,
                          stdout=theirs, stderr=theirs,
                          env=environment) as process:
        os.close(theirs)

        def read_until(text):
            seen = b''
            while text not in seen:
                seen += os.read(ours, 4096)
            return seen
        yield process, read_until
    os.close(ours)
