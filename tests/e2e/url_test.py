"""Inputs and outputs by http:// URL, from servers that work and that do not."""
import itertools
import os
import pathlib
import random
import shutil

from storage_support import WebServer
from support import EXAMPLES, TestCase, daemon, ffmpeg, main, mill, report, tone, wav


def figures(*words, **options):
    result, = report('measure', *words, **options)
    del result['input']
    return result


def error_of(*words):
    return report(*words, status=3)[0]['error']


class UrlTest(TestCase):
    def setUp(self):
        super().setUp()
        self.spot = wav(tone((-30, 4), (-20, 4)), 'a spot.wav')

    def test_a_url_gives_what_the_file_gives(self):
        shutil.copy(EXAMPLES / 'advert-usac.m4a', '.')
        for name in 'a.flac', 'a.ts', 'a.mov':
            ffmpeg('-i', self.spot, name)
        for ranges in True, False:
            with WebServer(lambda request: request.serve_file(ranges)) as web:
                for name in self.spot, 'advert-usac.m4a', 'a.flac', 'a.ts', 'a.mov':
                    self.assertEqual(figures(f'{web.url}/{name}'), figures(name), name)

    def test_the_video_is_not_fetched(self):
        ffmpeg('-f', 'lavfi', '-i', 'color=s=320x240:d=8', '-i', self.spot, '-c:v', 'rawvideo',
               '-pix_fmt', 'uyvy422', '-c:a', 'aac', 'film.mov')
        with WebServer() as web:
            self.assertEqual(figures(web.url + '/film.mov'), figures('film.mov'))
            self.assertLess(web.sent, os.path.getsize('film.mov') / 20)

    def test_errors_throttling_and_broken_connections_are_got_over(self):
        chance = random.Random(1)

        def meddle(request):
            fault = chance.choice([None, None, 500, 503, 429, 'drop', 'cut', 'cut', 'cut'])
            if fault == 'drop':
                request.close_connection = True
            elif fault == 'cut':
                request.serve_file(cut=chance.randrange(1, 300000))
            elif fault:
                request.answer(fault, b'busy')
            return fault
        with WebServer(meddle) as web:
            self.assertEqual(figures(f'{web.url}/{self.spot}'), figures(self.spot))
        cuts = itertools.count(1000000, 1000000)
        with WebServer(lambda request: request.serve_file(False, next(cuts))) as web:
            self.assertEqual(figures(f'{web.url}/{self.spot}'), figures(self.spot))

    def test_a_stream_that_cannot_be_resumed_is_no_short_file(self):
        data = pathlib.Path(self.spot).read_bytes()
        with WebServer(lambda request: request.answer(200, data, cut=2000000)) as web:
            self.assertEqual(error_of('measure', web.url + '/a')['code'], 'UNAVAILABLE')

    def test_an_object_that_changes_is_an_error_at_any_request(self):
        with WebServer() as web:
            mill('measure', f'{web.url}/{self.spot}', '-j1')
            count = len(web.requests)
        for changes_at in 2, count // 2, count:
            def meddle(request):
                if len(request.server.requests) >= changes_at:
                    os.utime(self.spot, (changes_at, changes_at))
            with WebServer(meddle) as web:
                error = error_of('measure', f'{web.url}/{self.spot}', '-j1')
            self.assertEqual(error['code'], 'ABORTED', changes_at)

    def test_what_the_server_answers_is_named(self):
        pathlib.Path('empty').touch()
        with WebServer(lambda request: 'shut' in request.path and request.answer(403)) as web:
            for name, code in (('gone', 'NOT_FOUND'), ('shut', 'PERMISSION_DENIED'),
                               ('empty', 'INVALID_ARGUMENT')):
                self.assertEqual(error_of('measure', f'{web.url}/{name}')['code'], code)
        with WebServer(lambda request: request.answer(302, Location='/again')) as web:
            self.assertIn('too many', error_of('measure', web.url + '/a')['message'])

    def test_outputs_are_put_and_replace_nothing_unasked(self):
        with WebServer() as web:
            words = 'transcode', f'{web.url}/{self.spot}', '-o', web.url + '/out.flac'
            mill(*words)
            self.assertEqual(error_of(*words)['code'], 'ALREADY_EXISTS')
            mill('decode', 'out.flac', '-o', web.url + '/back.wav')
        self.assertEqual(figures('back.wav')['loudness'], figures('out.flac')['loudness'])

    def test_a_daemon_reaches_only_its_prefixes(self):
        os.mkdir('in')
        shutil.copy(self.spot, 'in/a.wav')
        other = self.enterContext(WebServer())
        moves = {'/in/near': 'a.wav', '/in/up': '/a.wav', '/in/far': other.url + '/in/a.wav'}
        web = self.enterContext(WebServer(
            lambda request: request.path in moves
            and request.answer(302, Location=moves[request.path])))
        with daemon() as server:
            error = error_of('measure', web.url + '/in/a.wav', '--server', server.address)
            self.assertIn('--allow-url', error['message'])
            self.assertEqual(web.requests, [])
        with daemon('--allow-url', web.url + '/in', '--state', 'state') as server:
            remote = '--server', server.address
            self.assertEqual(figures(web.url + '/in/near', *remote), figures(self.spot))
            for words in (('measure', web.url + '/in/up'), ('measure', web.url + '/in/far'),
                          ('measure', web.url + '/in/%2e%2e/a.wav'),
                          ('tag', web.url + '/in/a.wav', '--in-place')):
                self.assertEqual(error_of(*words, *remote)['code'], 'PERMISSION_DENIED')
            mill('jobs', 'submit', 'measure', other.url + '/a.wav', *remote, status=3)
        self.assertEqual(other.requests, [])
        self.assertTrue(all(path.startswith('/in/') for _, path in web.requests))

    def test_a_signature_is_in_no_result_and_no_log(self):
        with WebServer() as web, daemon('--allow-url', web.url) as server:
            done = mill('measure', f'{web.url}/{self.spot}?X-Amz-Signature=hush',
                        f'{web.url}/gone?token=hush', '--json', '--server', server.address,
                        status=3)
            mill('measure', f'{web.url}/gone?x=hush', '--server', server.address, status=3)
            self.assertNotIn(b'hush', done.stdout + done.stderr + server.log.read_bytes())

    def test_input_bytes_holds_for_every_way_in(self):
        limit = '--limit', 'input-bytes=100K'
        data = pathlib.Path(self.spot).read_bytes()
        self.assertIn(b'input-bytes', mill('measure', '-', *limit, stdin=data, status=3).stderr)
        for ranges in True, False:
            with WebServer(lambda request: request.serve_file(ranges)) as web:
                error = error_of('measure', f'{web.url}/{self.spot}', *limit)
            self.assertEqual(error['reason'], 'PAST_LIMIT')


if __name__ == '__main__':
    main()
