"""The API as JSON over HTTP."""
import json
import pathlib
import re
import socket
import ssl
import subprocess
import urllib.parse

from farm_support import endless_wav, metrics, status_page
from live_support import site, until
from support import ROOT, TestCase, main, mill, report, tone, wav
from tls_support import SERVER, TOKENS, certify

CHECK = '/v1/Loudmill/Check?profile=ebu-r128&media.name=in.wav'


def spot(lufs=-10):
    return pathlib.Path(wav(tone((lufs, 2)))).read_bytes()


def raw(api, data):
    """All that the daemon answers to these bytes."""
    host, port = api.address.split(':')
    with socket.create_connection((host, port), timeout=30) as connection:
        connection.sendall(data)
        return connection.makefile('rb').read()


class HttpTest(TestCase):

    def test_an_upload_gives_what_the_command_line_gives(self):
        data = spot()
        with site() as api:
            wanted, = report('check', 'in.wav', '--profile', 'ebu-r128', status=1)
            for body in data, iter([data[:1001], data[1001:]]):  # With a length, and in chunks.
                self.assertEqual(json.loads(api.fetch(CHECK, body).body), wanted)
            curl = ['curl', '-sS', '--noproxy', '*', '-T', 'in.wav', api.url + CHECK]
            self.assertEqual(json.loads(subprocess.check_output(curl)), wanted)
            for alt, flags in ('csv', ['--csv']), ('html', ['--report', '-']):
                response = api.fetch(f'{CHECK}&alt={alt}', data)
                self.assertEqual(response.getheader('Loudmill-Verdict'), 'FAIL')
                self.assertEqual(response.body, mill('check', 'in.wav', '--profile', 'ebu-r128',
                                                     *flags, status=1).stdout)

    def test_streams_and_downloads(self):
        with site() as api:
            lines = api.fetch('/v1/Loudmill/Monitor?dialogue=true', spot()).body.splitlines()
            self.assertEqual(len(lines), 21)
            self.assertIn('dialogue_percent', json.loads(lines[-1])['loudness'])
            pathlib.Path('out.wav').write_bytes(api.fetch('/v1/Loudmill/Fix?profile=ebu-r128&alt=media', spot()).body)
            mill('check', 'out.wav', '--profile', 'ebu-r128')
            self.assertEqual(api.fetch('/v1/Loudmill/Fix?profile=ebu-r128&alt=media', spot(None)).status, 422)

    def test_jobs_are_submitted_followed_and_filtered(self):
        with site('--state', 'state', '--media-root', '.') as api:
            batch = api.call('Jobs/SubmitJobs', defaults={'check': {'profile': 'ebu-r128'}}, jobs=[
                {'check': {'media': {'path': wav(tone((lufs, 1)), name)}}}
                for name, lufs in (('a.wav', -23), ('B.wav', -10), ('c.wav', -10))])['batch_id']
            changes = api.fetch(f'/v1/Jobs/WatchJobs?ids={batch}').body.splitlines()
            self.assertEqual(json.loads(changes[-1])['state'], 'SUCCEEDED')

            def page(query):
                return json.loads(api.fetch('/v1/Jobs/ListJobs?' + query).body)
            first = page('verdict=FAIL&newest_first=true&page_size=1')
            second = page('verdict=FAIL&newest_first=true&page_token=' + first['next_page_token'])
            self.assertEqual([job['input'] for job in first['jobs'] + second['jobs']], ['c.wav', 'B.wav'])
            self.assertEqual([job['input'] for job in page('input_contains=b.')['jobs']], ['B.wav'])

    def test_errors_have_their_codes_and_limits_hold(self):
        with site('--max-upload', '100k') as api:
            for code, path, body in (
                    (400, CHECK, b'not audio at all' * 10), (400, CHECK + '&colour=red', b''),
                    (400, CHECK + '&selection.track=x', b''), (400, CHECK + '&alt=media', b''),
                    (400, CHECK + '&media.name=%ff', b''), (400, '/v1/Loudmill/ListProfiles', b'{'),
                    (400, '/v1/Jobs/ListJobs', None), (404, '/v1/Loudmill/Dance', b''),
                    (404, '/api.descriptors', None), (405, CHECK, None), (400, CHECK, spot()),
                    (429, '/v1/Loudmill/ListProfiles', b' ' * (33 << 20))):
                response = api.fetch(path, body)
                self.assertEqual((response.status, list(json.loads(response.body))), (code, ['error']), path)

    def test_broken_requests_are_refused_and_half_an_upload_is_no_verdict(self):
        with site('--idle-timeout', 1) as api:
            head = f'POST {CHECK} HTTP/1.1\r\nHost: localhost\r\n'.encode()
            for request in (b'\x16\x03\x01 what\r\n\r\n', head + b'X: ' + b'x' * 200_000,
                            head + b'X: x\r\n' * 20_000 + b'\r\n',
                            head + b'Transfer-Encoding: gzip\r\n\r\n',
                            head + b'Content-Length: 1\r\nContent-Length: 2\r\n\r\n',
                            head + b'Transfer-Encoding: chunked\r\n\r\nzz\r\n'):
                self.assertTrue(raw(api, request).startswith(b'HTTP/1.1 400 '), request[-60:])
            data = spot(-23)
            half = head + b'Content-Length: %d\r\n\r\n' % len(data) + data[:len(data) // 2]
            self.assertTrue(raw(api, half).startswith(b'HTTP/1.1 504 '))

    def test_a_client_that_leaves_stops_its_job(self):
        with site('--media-root', '.', '--metrics-listen', '127.0.0.1:0') as api:
            connection = api.connect()
            connection.request('POST', '/v1/Loudmill/Measure?media.path=' + endless_wav('long.wav'))
            until(lambda: metrics(api.server)['loudmill_jobs{state="running"}'] == 1)
            connection.close()
            until(lambda: metrics(api.server).get('loudmill_jobs_ended_total{kind="measure",state="cancelled"}'))

    def test_idle_connections_do_not_hold_up_health(self):
        with site('--metrics-listen', '127.0.0.1:0') as api:
            port = re.search(r'serving metrics.*:(\d+)', api.server.log.read_text())[1]
            for _ in range(100):
                self.enterContext(socket.create_connection(('127.0.0.1', port)))
            self.assertEqual(status_page(api.server, '/healthz')[0], 200)

    def test_another_site_cannot_drive_it(self):
        with site('--http-host', 'mill.example') as api:
            for code, headers in (
                    (200, {'Origin': api.url, 'Sec-Fetch-Site': 'same-origin'}),
                    (200, {'Host': 'MILL.example:80', 'Origin': 'https://mill.example'}),
                    (403, {'Origin': 'http://other.example'}), (403, {'Origin': 'null'}),
                    (403, {'Origin': 'http://127.0.0.1:1'}), (403, {'Sec-Fetch-Site': 'cross-site'}),
                    (403, {'Host': 'other.example', 'Origin': 'http://other.example'}),
                    (403, {'Host': '127.0.0.1.other.example'})):
                self.assertEqual(api.fetch('/v1/Loudmill/ListProfiles', **headers).status, code, headers)
            self.assertIn("frame-ancestors 'none'", api.fetch('/').getheader('Content-Security-Policy'))

    def test_tls_tokens_and_certificates_are_those_of_grpc(self):
        for name, authority in ('ca', None), ('other', None), ('server', 'ca'), ('news', 'ca'), ('sport', 'other'):
            certify(name, authority)
        pathlib.Path('tokens').write_text(''.join(f'{name} {token}\n' for name, token in TOKENS.items()))

        def context(name=None):
            tls = ssl.create_default_context(cafile='ca.crt')
            if name:
                tls.load_cert_chain(f'{name}.crt', f'{name}.key')
            return tls
        with site(*SERVER, '--tokens', 'tokens', '--client-ca', 'ca.crt', tls=context('news')) as api:
            self.assertEqual(api.fetch(CHECK, spot()).status, 200)
            job, = api.call('Jobs/SubmitJobs', jobs=[{'inspect': {'media': {'path': 'in.wav'}}}])['job_ids']
            api.tls = context()
            self.assertEqual([api.fetch(f'/v1/Jobs/GetJob?id={job}', Authorization=value).status
                              for value in ('Bearer ' + TOKENS['news'], 'Bearer ' + TOKENS['sport'], 'Bearer x', '')],
                             [200, 404, 401, 401])
            api.tls = context('sport')
            self.assertRaises(OSError, api.fetch, '/v1/Jobs/ListJobs')
        self.assertIn(b'--http-listen', mill('serve', '--http-listen', '0.0.0.0:0', status=2).stderr)

    def test_openapi_has_every_rpc_of_the_protos_and_each_answers(self):
        rpcs = {f'/v1/{service}/{method}' for path in (ROOT / 'proto').glob('*.proto')
                for service, body in re.findall(r'^service (\w+) {(.*?)^}', path.read_text(), re.M | re.S)
                for method in re.findall(r'^  rpc (\w+)', body, re.M)}
        with site() as api:
            text = api.fetch('/openapi.json').body.decode()
            described = json.loads(text)
            self.assertEqual(set(described['paths']), rpcs)
            schemas = described['components']['schemas']
            self.assertEqual(set(re.findall(r'"#/components/schemas/([\w.]+)"', text)), set(schemas))
            self.assertIn('in LUFS', schemas['Loudness']['properties']['integrated_lufs']['description'])
            for path, item in described['paths'].items():
                self.assertEqual(api.fetch(path).status != 405, 'get' in item, path)
                self.assertIn(api.fetch(path, b'').status, (200, 400), path)
            for parameter in described['paths']['/v1/Loudmill/Check']['post']['parameters']:
                query = urllib.parse.urlencode({parameter['name']: '1'})
                self.assertNotIn(b'has no field', api.fetch('/v1/Loudmill/Check?' + query, b'').body)


if __name__ == '__main__':
    main()
