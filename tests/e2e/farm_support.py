"""NATS, long inputs and the daemon's status pages, for the tests of a farm."""
import http.client
import os
import pathlib
import re
import struct
import subprocess
import tempfile

from grpc_support import wait_until


class Nats:
    """A real `nats-server -js` on loopback, which can be killed and restarted."""

    def __init__(self, *flags):
        self.folder = tempfile.mkdtemp(dir=os.getcwd())
        self.flags = flags
        self.port = '-1'

    def start(self):
        log = pathlib.Path(self.folder, 'log')
        log.write_text('')
        self.process = subprocess.Popen([
            '/usr/sbin/nats-server', '-js', '-a', '127.0.0.1', '-p', self.port, '-sd',
            self.folder, '-l', log, *self.flags
        ])
        wait_until(lambda: 'Server is ready' in log.read_text())
        self.port = re.search(r'connections on 127.0.0.1:(\d+)', log.read_text())[1]
        self.url = f'nats://127.0.0.1:{self.port}'
        return self

    def kill(self, *_):
        self.process.kill()
        self.process.wait()

    __enter__ = start
    __exit__ = kill


def endless_wav(path):
    """Days of silence that take no disk, and minutes to measure."""
    form = struct.pack('<HHIIHH', 1, 2, 48000, 192000, 4, 16)
    with open(path, 'wb') as file:
        file.write(b'RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0' + form +
                   b'data\xff\xff\xff\xff')
        file.truncate(44 + (1 << 37))
    return path


def status_page(server, path):
    """The code and text of a page on a daemon's --metrics-listen."""
    address = re.search(r'serving metrics\W+address\W+([\d.:]+)',
                        server.log.read_text())[1]
    connection = http.client.HTTPConnection(address, timeout=30)
    try:
        connection.request('GET', path)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def metrics(server):
    lines = status_page(server, '/metrics')[1].splitlines()
    pairs = (line.rsplit(' ', 1) for line in lines if not line.startswith('#'))
    return {name: float(value) for name, value in pairs}
