"""`loudmill serve`, as gRPC clients and operators meet it."""
import json
import os
import pathlib
import queue
import re
import signal
import subprocess
import sys

import grpc_support as rpc
from proto import loudmill_pb2_grpc, measure_pb2
from support import EXAMPLES, TestCase, daemon, main, mill, report, tone, wav


def request(**fields):
    return measure_pb2.MeasureRequest(**fields)


class DaemonTest(TestCase):

    def start_upload(self, server):
        """A job that runs until the returned function sends it the rest."""
        data = pathlib.Path(wav(tone((-23, 1)))).read_bytes()
        requests = queue.Queue()
        requests.put(request(media={'name': 'slow'}, chunk={'data': data[:99]}))
        self.channel = self.enterContext(rpc.connect(server))
        self.addCleanup(requests.put, None)
        future = loudmill_pb2_grpc.LoudmillStub(self.channel).Measure.future(
            iter(requests.get, None))
        rpc.wait_until(lambda: 'job started' in server.log.read_text())

        def finish():
            requests.put(request(chunk={'data': data[99:]}))
            requests.put(None)
            return future.result(60)
        return finish

    def test_the_example_client_gets_a_verdict_and_the_box(self):
        with daemon() as server:
            for level, status, verdict in (-24, 0, 'PASS'), (-18, 1, 'FAIL'):
                done = subprocess.run(
                    [sys.executable, EXAMPLES / 'check_loudness.py',
                     wav(tone((level, 4))), '--server', server.address,
                     '--box', 'box'],
                    env={'PYTHONPATH': rpc.STUBS.name}, capture_output=True,
                    text=True)
                self.assertEqual(done.returncode, status, done.stderr)
                self.assertIn(f'in.wav: {verdict} (atsc-a85)', done.stdout)
                self.assertIn(f'loudness: {level}.0 LUFS', done.stdout)
                box = pathlib.Path('box').read_bytes()
                self.assertEqual(box[:8], len(box).to_bytes(4) + b'ludt')
                # Programme loudness (method 1), in quarters from -57.75 LUFS.
                self.assertIn(bytes([1, round((level + 57.75) * 4)]), box)

    def test_results_and_errors_equal_the_local_ones(self):
        files = [wav(tone((-23, 30))), 'missing']
        for source in [pathlib.Path(files[0]), *EXAMPLES.glob('*.m*4*')]:
            data = source.read_bytes()
            for length in 0, 30, len(data) // 2, len(data):
                files.append(f'{source.name}.{length}')
                pathlib.Path(files[-1]).write_bytes(data[:length])
        with daemon() as server:
            for command in 'measure', 'inspect':
                self.assertEqual(
                    report(command, *files, '--server', server.address, status=3),
                    report(command, *files, status=3))

    def test_paths_stay_under_the_media_root(self):
        os.mkdir('root')
        wav(tone((-23, 1)), 'root/in.wav')
        os.symlink('../' + wav(tone((-23, 1))), 'root/link')
        os.mkfifo('root/fifo')
        with daemon('--media-root', 'root') as server, rpc.connect(server) as channel:
            measure = loudmill_pb2_grpc.LoudmillStub(channel).Measure
            for path, code in [('in.wav', 'OK'), ('missing', 'NOT_FOUND'),
                               ('../in.wav', 'PERMISSION_DENIED'),
                               ('link', 'PERMISSION_DENIED'),
                               ('fifo', 'INVALID_ARGUMENT')]:
                requests = iter([request(media={'path': path})])
                self.assertEqual(rpc.code_of(measure, requests, timeout=30), code)

    def test_reflection_lists_and_describes_the_service(self):
        name = b'loudmill.v1.Loudmill'
        with daemon() as server, rpc.connect(server) as channel:
            self.assertIn(name, rpc.reflect(channel, b'\x3a\x00'))
            self.assertIn(b'integrated_lufs', rpc.reflect(
                channel, b'\x22' + bytes([len(name)]) + name))

    def test_the_log_has_job_ids_and_a_name_cannot_forge_a_line(self):
        with daemon() as server, rpc.connect(server) as channel:
            rpc.code_of(loudmill_pb2_grpc.LoudmillStub(channel).Measure,
                        iter([request(media={'name': 'a\nforged'})]))
            log = server.log.read_text()
        self.assertRegex(log, re.compile(
            r'job started job=(\w+) .*input="a\\u000aforged".*\n'
            r'.*job ended job=\1 code=INVALID_ARGUMENT'))
        self.assertNotIn('\nforged', log)

    def test_sigterm_lets_accepted_jobs_finish(self):
        with daemon() as server:
            finish = self.start_upload(server)
            self.assertEqual(rpc.health(self.channel), rpc.SERVING)
            server.terminate()
            rpc.wait_until(lambda: rpc.health(self.channel) == rpc.NOT_SERVING)
            self.assertAlmostEqual(finish().loudness.integrated_lufs, -23, 1)
            self.assertEqual(server.wait(30), 0)

    def test_a_second_signal_cancels_them(self):
        with daemon() as server:
            finish = self.start_upload(server)
            server.terminate()
            server.send_signal(signal.SIGINT)
            self.assertEqual(server.wait(30), 0)
            self.assertNotEqual(rpc.code_of(finish), 'OK')

    def test_a_request_can_lower_a_limit_for_itself_alone(self):
        words = 'measure', wav(tone((-23, 1))), '--limit', 'channels=1'
        self.assertIn(b"limit 'channels'", mill(*words, status=3).stderr)
        with daemon() as server:
            error = json.loads(mill(*words, '--server', server.address, '--json', status=3).stdout)['error']
            self.assertEqual((error['code'], error['reason']), ('OUT_OF_RANGE', 'PAST_LIMIT'))
            mill(*words[:2], '--server', server.address)
            self.assertIn(b"the daemon's 4096",
                          mill(*words[:3], 'channels=5000', '--server', server.address, status=3).stderr)

    def test_bad_settings_are_named(self):
        self.assertIn(b'HOST:PORT', mill('serve', '--listen', 'x', status=2).stderr)
        self.assertIn(b'--media-root missing',
                      mill('serve', '--media-root', 'missing', status=3).stderr)


if __name__ == '__main__':
    main()
