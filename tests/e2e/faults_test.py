"""What goes wrong around a daemon: slow peers, lost tickets, changing files."""
import contextlib
import json
import os
import pathlib
import select
import shutil
import socket
import subprocess
import threading

import grpc

import grpc_support as rpc
from farm_support import Nats, endless_wav, metrics
from grpc_support import wait_until
from storage_support import WebServer
from support import BINARY, TestCase, daemon, main, mill, report, tone, wav

FARM = '--state', 'state', '--media-root', '.', '--output-root', '.'


@contextlib.contextmanager
def stalled_upload(server):
    """A call whose client has sent the start of a file, and then nothing."""
    with subprocess.Popen([BINARY, 'measure', '-', '--server', server.address],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as client:
        started = server.log.read_text().count('job started')
        client.stdin.write(pathlib.Path('spot.wav').read_bytes()[:1000])
        client.stdin.flush()
        wait_until(lambda: server.log.read_text().count('job started') > started)
        try:
            yield client
        finally:
            client.kill()


class Balancer:
    """Passes each new connection on to `target`, as a Kubernetes Service does."""

    def __init__(self, target):
        self.target = target
        self.connections = 0
        self.listener = socket.create_server(('127.0.0.1', 0))
        self.address = '127.0.0.1:%d' % self.listener.getsockname()[1]
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            near = self.listener.accept()[0]
            far = socket.create_connection(self.target.address.split(':'))
            self.connections += 1
            threading.Thread(target=self.carry, args=(near, far), daemon=True).start()

    @staticmethod
    def carry(near, far):
        with near, far, contextlib.suppress(OSError):
            while True:
                source = select.select([near, far], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                (far if source is near else near).sendall(data)


def profiles_code(channel):
    return rpc.code_of(channel.unary_unary('/loudmill.v1.Loudmill/ListProfiles'), b'', timeout=30)


class FaultsTest(TestCase):
    def setUp(self):
        super().setUp()
        self.spot = wav(tone((-23, 4)), 'spot.wav')

    def submit(self, server, *words):
        return mill('jobs', 'submit', *words, '--server', server.address).stdout.decode().strip()

    def result(self, server, batch, status=0):
        return report('jobs', 'result', '--wait', batch, '--server', server.address, status=status)

    def test_stalled_clients_and_servers_hold_up_nobody(self):
        release = threading.Event()
        web = self.enterContext(WebServer(lambda request: not release.wait()))
        self.addCleanup(release.set)
        with daemon(*FARM, '--jobs', 1, '--allow-url', web.url, '--idle-timeout', '1h',
                    '--metrics-listen', '127.0.0.1:0') as server, stalled_upload(server) as client:
            slow = self.submit(server, 'measure', *[web.url + '/spot.wav'] * 2)
            wait_until(lambda: metrics(server)['loudmill_stalled_jobs'] == 3)
            mill('measure', self.spot, '--server', server.address)
            self.result(server, self.submit(server, 'measure', self.spot))
            release.set()
            self.result(server, slow)
            client.communicate(pathlib.Path(self.spot).read_bytes()[1000:])
            self.assertEqual(client.returncode, 0)

    def test_a_draining_daemon_sends_its_clients_elsewhere_and_ends_its_calls(self):
        with daemon() as first, daemon() as second, stalled_upload(first) as client:
            balancer = Balancer(first)
            channel = self.enterContext(rpc.connect(balancer))
            self.assertEqual(profiles_code(channel), 'OK')
            balancer.target = second
            first.terminate()
            wait_until(lambda: profiles_code(channel) == 'OK' and balancer.connections > 1)
            with rpc.connect(first) as direct:
                self.assertEqual(rpc.health(direct), rpc.NOT_SERVING)
            client.communicate(pathlib.Path(self.spot).read_bytes()[1000:])
            self.assertEqual((client.returncode, first.wait(30)), (0, 0))

    def test_a_second_signal_ends_a_long_drain(self):
        with daemon() as server, stalled_upload(server), rpc.connect(server) as channel:
            states = []
            rpc.health(channel)
            channel.subscribe(states.append)
            server.terminate()
            wait_until(lambda: grpc.ChannelConnectivity.IDLE in states)
            server.terminate()
            self.assertEqual(server.wait(30), 0)

    def test_an_old_connection_is_replaced_and_no_call_fails(self):
        with daemon('--max-connection-age', '0.2s') as server, stalled_upload(server) as client:
            balancer = Balancer(server)
            with rpc.connect(balancer) as channel:
                wait_until(lambda: self.assertEqual(profiles_code(channel), 'OK')
                           or balancer.connections > 3)
            client.communicate(pathlib.Path(self.spot).read_bytes()[1000:])
            self.assertEqual(client.returncode, 0)

    def test_jobs_whose_tickets_are_lost_end(self):
        with Nats() as nats:
            flags = '--queue', nats.url, '--media-root', '.', '--lease', '0.5s', '--jobs', 1
            with daemon(*flags) as server:
                batch = self.submit(server, 'measure', endless_wav('long'), self.spot)
                wait_until(lambda: 'job started' in server.log.read_text())
            with socket.create_connection(('127.0.0.1', nats.port)) as wire:
                wire.sendall(b'CONNECT {"verbose":false}\r\nSUB r 1\r\n'
                             b'PUB $JS.API.STREAM.PURGE.loudmill_work r 0\r\n\r\n')
                wait_until(lambda: b'"purged":2' in wire.recv(65536))
            shutil.copy(self.spot, 'long')
            with daemon(*flags) as server:
                self.assertEqual(len(self.result(server, batch)), 2)

    def test_a_stored_decode_never_replaces_its_input(self):
        before = pathlib.Path(self.spot).read_bytes()
        os.symlink('.', 'here')
        with daemon(*FARM) as server:
            for words in ['--in-place'], ['-o', '.', '--overwrite'], ['-o', 'here', '--overwrite']:
                batch = self.submit(server, 'decode', self.spot, *words)
                error = self.result(server, batch, status=3)[0]['error']
                self.assertIn('would replace the input', error['message'])
        self.assertEqual(pathlib.Path(self.spot).read_bytes(), before)

    def test_a_file_that_changes_under_its_job_gives_no_result_and_is_kept(self):
        for kind, *words in ['measure'], ['tag', '--in-place'], ['transcode', '-o', 'out']:
            os.makedirs('out', exist_ok=True)
            name = wav(tone((-23, 200)), kind + '.wav')
            size = os.path.getsize(name)
            with daemon(*FARM) as server:
                def deliver_again():
                    while 'job ended' not in server.log.read_text():
                        os.utime(name)
                courier = threading.Thread(target=deliver_again)
                courier.start()
                batch = self.submit(server, kind, name, *words)
                courier.join()
                error = self.result(server, batch, status=3)[0]['error']
            self.assertEqual(error['code'], 'ABORTED', kind)
            self.assertEqual((os.path.getsize(name), os.listdir('out')), (size, []))

    def test_the_watch_folder_outlasts_its_folders_and_keeps_names_whole(self):
        os.mkdir('in')
        with daemon(*FARM, '--watch', 'in', '--watch-profile', 'ebu-r128', '--watch-settle', 0.1):
            shutil.rmtree('in/failed')
            os.rename('in/passed', 'monday')
            for lead in 'ID1', 'ID22', 'ID333':
                shutil.copy(self.spot, f'in/{lead}_{"語" * 80}.wav')
            pathlib.Path('in/text').write_text('no audio here')
            wait_until(lambda: sorted(os.listdir('in')) == ['failed', 'passed'])
        for name in os.listdir(b'in/passed'):
            self.assertRegex(name.decode(), r'^ID\d+_語+~語+\.wav(\.json)?$')
        self.assertEqual(len(os.listdir('in/passed')), 6)

    def test_the_most_segments_fit_in_a_request(self):
        pathlib.Path('log.csv').write_text('name,start,end\n' + ''.join(
            f'{i:060},{i / 100},{(i + 1) / 100}\n' for i in range(100000)))
        long = wav(tone((-23, 1001), gains=(0,), rate=8000), rate=8000)
        with daemon() as server:
            done = mill('measure', long, '--segments', 'log.csv', '--json', '--server',
                        server.address)
        self.assertEqual(len(json.loads(done.stdout)['segments']), 100000)


if __name__ == '__main__':
    main()
