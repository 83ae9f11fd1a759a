"""What the command line and the daemon assume of gRPC."""
import concurrent.futures
import json
import os
import pathlib
import queue
import re
import signal
import socket
import subprocess
import time

import grpc

import grpc_support as rpc
from support import BINARY, TestCase, daemon, main, mill, report, tone, wav

REFLECTION = '/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo'


class NetworkTest(TestCase):

    def closed_port(self):
        """An address of ours that refuses connections."""
        holder = self.enterContext(socket.socket())
        holder.bind(('127.0.0.1', 0))
        return f'127.0.0.1:{holder.getsockname()[1]}'

    def test_a_daemon_that_goes_silent_ends_the_call(self):
        with daemon() as server:
            client = self.enterContext(subprocess.Popen(
                [BINARY, 'measure', '-', '--server', server.address],
                stdin=subprocess.PIPE, stderr=subprocess.PIPE))
            self.addCleanup(client.kill)
            rpc.wait_until(lambda: 'job started' in server.log.read_text())
            time.sleep(1)  # Until the pings that open a connection are answered.
            server.send_signal(signal.SIGSTOP)
            self.assertEqual(client.wait(120), 3)
            self.assertIn(b'unavailable', client.stderr.read())

    def test_an_answer_that_does_not_parse_is_no_success(self):
        mock = grpc.server(concurrent.futures.ThreadPoolExecutor(1))
        answer = grpc.stream_stream_rpc_method_handler(
            lambda requests, context: iter([b'\x0a\x01\xff']))
        mock.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(
            'loudmill.v1.Jobs', {'ListJobs': answer})])
        port = mock.add_insecure_port('127.0.0.1:0')
        mock.start()
        self.addCleanup(mock.stop, 0)
        self.assertIn(b'not a valid', mill('jobs', 'list', '--server',
                                           f'127.0.0.1:{port}', status=3).stderr)

    def test_a_request_that_cannot_travel_is_refused_by_name(self):
        with daemon('--state', 'state', '--media-root', '.') as server:
            submit = 'jobs', 'submit', '--server', server.address
            paths = ''.join(f'{i:0160}\n' for i in range(100000)).encode()
            self.assertIn(b'limit of 32 MiB', mill(*submit, 'tag', '-o', 'a', '--from', '-',
                                                  stdin=paths, status=3).stderr)
            latin = os.fsdecode(b'caf\xe9')
            for words in ((*submit, 'decode', 'a', '-o', latin),
                          ('jobs', 'watch', latin, '--server', server.address)):
                self.assertIn(b'not UTF-8', mill(*words, status=2).stderr)

    def test_a_proxy_is_not_used_for_this_machine(self):
        proxy = 'http://' + self.closed_port()
        with daemon() as server:
            for variable in 'grpc_proxy', 'https_proxy', 'http_proxy':
                self.assertTrue(report('profiles', '--server', server.address,
                                       env={variable: proxy}))

    def test_a_failure_to_connect_or_listen_is_one_line(self):
        with daemon() as server:
            for words, cause in [
                    (('profiles', '--server', self.closed_port()), 'running there'),
                    (('profiles', '--server', server.address, '--tls'), 'unavailable'),
                    (('serve', '--listen', server.address), 'in use')]:
                said = mill(*words, status=3).stderr.decode()
                self.assertRegex(said, rf'\A.*{cause}.*\n\Z')

    def test_a_bad_request_leaves_the_log_json(self):
        with daemon('--log-format', 'json') as server, rpc.connect(server) as channel:
            call = channel.unary_unary('/loudmill.v1.Loudmill/ListProfiles')
            self.assertEqual(rpc.code_of(call, b'\x0a\x01\xff', timeout=30),
                             'INVALID_ARGUMENT')
            for line in server.log.read_text().splitlines():
                self.assertIn('event', json.loads(line))

    def test_a_huge_message_is_not_taken_in_whole(self):
        with (daemon('--jobs', 1, '--max-queued', 1, '--max-live-streams', 1) as server,
              rpc.connect(server) as channel):
            call = channel.unary_unary('/loudmill.v1.Loudmill/Measure')
            self.assertEqual(rpc.code_of(call, bytes(600 << 20), timeout=60),
                             'RESOURCE_EXHAUSTED')
            status = pathlib.Path(f'/proc/{server.pid}/status').read_text()
            self.assertLess(int(re.search(r'VmHWM:\s*(\d+)', status)[1]), 500 << 10)
            report('measure', wav(tone((-23, 1))), '--server', server.address)

    def test_reflection_streams_that_stay_open_take_few_threads(self):
        with daemon() as server, rpc.connect(server) as channel:
            codes = []
            for _ in range(60):
                requests = queue.Queue()
                requests.put(b'\x3a\x00')
                self.addCleanup(requests.put, None)
                call = channel.stream_stream(REFLECTION)(iter(requests.get, None))
                self.addCleanup(call.cancel)
                codes.append(rpc.code_of(next, call))
            self.assertEqual((codes[0], codes[-1]), ('OK', 'RESOURCE_EXHAUSTED'))
            self.assertEqual(rpc.health(channel), rpc.SERVING)
            report('measure', wav(tone((-23, 1))), '--server', server.address)


if __name__ == '__main__':
    main()
