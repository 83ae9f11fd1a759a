"""Inputs and outputs on a real S3 server. Skipped where none is installed."""
import concurrent.futures
import os
import pathlib
import threading
import unittest

from storage_support import MINIO, NO_MINIO, S3, WebServer
from support import TestCase, daemon, main, mill, report, tone, wav

ODD_NAME = 'odd/é +&=?#%20;~*(a).wav'


@unittest.skipUnless(MINIO, NO_MINIO)
class S3Test(TestCase):
    @classmethod
    def setUpClass(cls):
        cls.s3 = cls.enterClassContext(S3())

    def setUp(self):
        super().setUp()
        self.env = {'HOME': os.getcwd(), **self.s3.variables}
        self.spot = wav(tone((-30, 1)), 'spot.wav')

    def loudness(self, name):
        return report('measure', name, env=self.env)[0]['loudness']

    def through(self, meddle):
        """Puts a proxy before the server, which `meddle` may answer for."""
        def forward(request):
            if meddle(request):
                return True
            status, body, headers = request.forward(self.s3.address)
            return request.answer(status, body, **headers)
        self.env['AWS_ENDPOINT_URL'] = self.enterContext(WebServer(forward)).url

    def long_file(self):
        return wav(tone((-30, 25), (-20, 25)), 'long.wav')  # Three parts.

    def test_any_key_is_read_listed_and_written(self):
        url = self.s3.put(ODD_NAME, self.spot)
        self.assertEqual(self.loudness(url), self.loudness(self.spot))
        mill('transcode', 's3://media/odd/', '-o', 's3://media/odd-out/', '--codec', 'flac',
             env=self.env)
        self.assertEqual(self.s3.get('odd-out/' + ODD_NAME[4:-3] + 'flac')[:4], b'fLaC')

    def test_a_listing_has_every_page(self):
        names = [f'many/{i:04}' for i in range(1003)]
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda name: self.s3.ask('PUT', name), names))
        results = report('inspect', 's3://media/many/', env=self.env, status=3)
        self.assertEqual([it['input'] for it in results], ['s3://media/' + it for it in names])

    def test_presigned_urls_need_no_credentials(self):
        self.s3.put('signed.wav', self.spot)
        mill('transcode', self.s3.presign('GET', 'signed.wav'), '-o',
             self.s3.presign('PUT', 'signed.flac'))
        self.assertEqual(self.s3.get('signed.flac')[:4], b'fLaC')

    def test_credentials_come_from_a_file_and_stay_there(self):
        url = self.s3.put('in/a.wav', self.spot)
        pathlib.Path('keys').write_text(
            f'[other]\naws_access_key_id=x\n[default]\r\naws_access_key_id = {S3.KEY}\r\n'
            f'aws_secret_access_key = {S3.SECRET}\r\n', 'utf-8-sig')
        with daemon('--s3-endpoint', self.s3.url, '--s3-credentials', 'keys', '--state', 'state',
                    '--allow-url', 's3://media/in', '--allow-output-url', 's3://media/out',
                    '--media-root', '.', '--log-level', 'debug') as server:
            remote = '--server', server.address
            batch = mill('jobs', 'submit', 'decode', url, '-o', 's3://media/out', *remote)
            mill('jobs', 'result', '--wait', batch.stdout.decode().strip(), *remote)
            for file in server.log, *pathlib.Path('state').glob('jobs.db*'):
                self.assertNotIn(S3.SECRET.encode(), file.read_bytes())
        self.assertEqual(self.loudness('s3://media/out/a.wav'), self.loudness(self.spot))
        self.env['AWS_SECRET_ACCESS_KEY'] = 'wrong'
        self.assertIn(b'SignatureDoesNotMatch', mill('measure', url, env=self.env, status=3).stderr)

    def test_in_place_keeps_the_metadata(self):
        url = self.s3.put('kept.wav', self.spot, headers={'x-amz-meta-house': 'A17'})
        mill('tag', url, '--in-place', env=self.env)
        _, body, headers = self.s3.ask('GET', 'kept.wav')
        self.assertEqual((b'bext' in body, headers['x-amz-meta-house']), (True, 'A17'))

    def test_parts_arrive_though_requests_fail_and_answers_are_lost(self):
        seen = set()

        def meddle(request):
            is_first = (request.command, request.path) not in seen
            seen.add((request.command, request.path))
            if is_first and (request.command, 'uploadId' in request.path) == ('POST', True):
                request.forward(self.s3.address)
                request.close_connection = True
                return True
            return is_first and request.command == 'PUT' and request.answer(503)
        self.through(meddle)
        mill('tag', self.long_file(), '-o', 'expected.wav')
        mill('tag', 'long.wav', '-o', 's3://media/parts.wav', env=self.env)
        self.assertTrue(self.s3.get('parts.wav') == pathlib.Path('expected.wav').read_bytes())
        self.assertEqual(sum('partNumber' in path for _, path in seen), 3)

    def test_an_upload_that_fails_leaves_nothing(self):
        self.through(lambda request: 'partNumber=3' in request.path and request.answer(403))
        mill('tag', self.long_file(), '-o', 's3://media/no.wav', env=self.env, status=3)
        self.assertEqual((self.s3.get('no.wav'), self.s3.unfinished_uploads('no.wav')), (None, 0))

    def test_a_rival_that_comes_first_is_not_replaced(self):
        for name in self.spot, self.long_file():
            def meddle(request):
                if request.command == 'PUT':
                    self.s3.ask('PUT', 'rival-' + name, b'rival')
            self.through(meddle)
            error = report('transcode', name, '-o', 's3://media/rival-' + name, env=self.env,
                           status=3)
            self.assertEqual(error[0]['error']['code'], 'ALREADY_EXISTS')
            self.assertEqual(self.s3.get('rival-' + name), b'rival')
            self.assertEqual(self.s3.unfinished_uploads('rival-' + name), 0)

    def test_the_next_attempt_removes_a_dead_workers_parts(self):
        sending = threading.Event()

        def meddle(request):
            if 'partNumber=2' in request.path and not sending.is_set():
                sending.set()
                return True  # With no answer.
        self.through(meddle)
        flags = '--state', 'state', '--media-root', '.', '--allow-output-url', 's3://media'
        with daemon(*flags, env=self.env) as server:
            batch = mill('jobs', 'submit', 'tag', self.long_file(), '-o', 's3://media/again',
                         '--server', server.address).stdout.decode().strip()
            self.assertTrue(sending.wait(60))
        self.assertEqual(self.s3.unfinished_uploads('again/long.wav'), 1)
        with daemon(*flags, env=self.env) as server:
            mill('jobs', 'result', '--wait', batch, '--server', server.address)
        self.assertEqual(self.s3.unfinished_uploads('again/long.wav'), 0)


if __name__ == '__main__':
    main()
