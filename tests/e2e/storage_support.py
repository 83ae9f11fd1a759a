"""Servers on loopback for the tests of URLs: a web server that can be made to
misbehave, and a real S3 server."""
import datetime
import hashlib
import hmac
import http.client
import http.server
import os
import pathlib
import re
import shutil
import socket
import subprocess
import tempfile
import threading
import time
import urllib.parse

MINIO = shutil.which(os.environ.get('LOUDMILL_MINIO', 'minio'))
NO_MINIO = 'no S3 server: put minio on the PATH, or name it in LOUDMILL_MINIO'


def free_port():
    with socket.create_server(('127.0.0.1', 0)) as listener:
        return listener.getsockname()[1]


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = 'HTTP/1.1'
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def answer(self, status, body=b'', cut=None, **headers):
        """With `cut`, the connection breaks after so many bytes of the body."""
        self.send_response(status)
        for name, value in {'Content_Length': len(body), **headers}.items():
            self.send_header(name.replace('_', '-'), value)
        self.end_headers()
        self.wfile.write(body[:cut])
        self.server.sent += len(body[:cut])
        self.close_connection |= cut is not None and cut < len(body)
        return True

    def file(self):
        return pathlib.Path(urllib.parse.unquote(self.path.split('?')[0][1:]))

    def serve_file(self, ranges=True, cut=None):
        if not self.file().is_file():
            return self.answer(404)
        with self.file().open('rb') as file:
            facts = os.fstat(file.fileno())
            tag = f'"{facts.st_ino}-{facts.st_mtime_ns}"'
            asked = re.match(r'bytes=(\d+)-(\d+)', self.headers['Range'] or '')
            if not (asked and ranges):
                return self.answer(200, file.read(), cut, ETag=tag)
            first, last = int(asked[1]), min(int(asked[2]), facts.st_size - 1)
            if first > last:
                return self.answer(416)
            file.seek(first)
            return self.answer(206, file.read(last + 1 - first), cut, ETag=tag,
                               Content_Range=f'bytes {first}-{last}/{facts.st_size}')

    def forward(self, address):
        """The status, body and headers that the server at `address` answers."""
        upstream = http.client.HTTPConnection(address, timeout=60)
        upstream.request(self.command, self.path, self.body, dict(self.headers))
        response = upstream.getresponse()
        kept = {name.replace('-', '_').title(): value for name, value in response.getheaders()}
        kept.pop('Transfer_Encoding', None)
        body = response.read()
        upstream.close()
        return response.status, body, kept

    def do_GET(self):
        self.body = self.rfile.read(int(self.headers['Content-Length'] or 0))
        self.server.requests.append((self.command, self.path))
        if self.server.meddle(self):
            return
        if self.command == 'PUT':
            self.file().write_bytes(self.body)
            self.answer(200)
        else:
            self.serve_file()

    do_PUT = do_POST = do_HEAD = do_DELETE = do_GET


class WebServer(http.server.ThreadingHTTPServer):
    """Serves the working folder. `meddle` may answer first, and then returns true."""
    request_queue_size = 64

    def __init__(self, meddle=lambda request: False):
        super().__init__(('127.0.0.1', 0), Handler)
        self.meddle = meddle
        self.requests = []
        self.sent = 0
        self.url = f'http://127.0.0.1:{self.server_port}'

    def handle_error(self, *_):
        pass  # Clients hang up once they have enough.

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class S3:
    """MinIO with a bucket `media`, and a client that shares no code with ours."""
    KEY, SECRET = 'tester', 'a/secret+key'

    def __enter__(self):
        self.folder = tempfile.TemporaryDirectory()
        self.address = f'127.0.0.1:{free_port()}'
        self.url = 'http://' + self.address
        self.process = subprocess.Popen(
            [MINIO, 'server', '--quiet', '--address', self.address, '--console-address',
             f'127.0.0.1:{free_port()}', self.folder.name + '/data'],
            env={'HOME': self.folder.name, 'MINIO_ROOT_USER': self.KEY,
                 'MINIO_ROOT_PASSWORD': self.SECRET, 'MINIO_UPDATE': 'off',
                 'MINIO_CALLHOME_ENABLE': 'off', 'MINIO_BROWSER': 'off',
                 'MINIO_CI_CD': 'on', 'PATH': '/usr/bin:/bin'},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.variables = {'AWS_ENDPOINT_URL': self.url, 'AWS_ACCESS_KEY_ID': self.KEY,
                          'AWS_SECRET_ACCESS_KEY': self.SECRET}
        for _ in range(600):
            try:
                if self.ask('PUT', '')[0] == 200:
                    return self
            except OSError:
                pass
            time.sleep(0.1)
        self.__exit__()
        raise TimeoutError('minio did not start')

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.folder.cleanup()

    def presign(self, method, key, query=(), headers=()):
        now = datetime.datetime.now(datetime.timezone.utc).strftime('%Y%m%dT%H%M%SZ')
        scope = f'{now[:8]}/us-east-1/s3/aws4_request'
        signed = sorted({'host': self.address, **dict(headers)}.items())
        names = ';'.join(name for name, _ in signed)
        path = urllib.parse.quote(f'/media/{key}')
        query = urllib.parse.urlencode(sorted({
            'X-Amz-Algorithm': 'AWS4-HMAC-SHA256', 'X-Amz-Credential': f'{self.KEY}/{scope}',
            'X-Amz-Date': now, 'X-Amz-Expires': '600', 'X-Amz-SignedHeaders': names,
            **dict(query)}.items()), quote_via=urllib.parse.quote)
        request = '\n'.join([method, path, query, *map(':'.join, signed), '', names,
                             'UNSIGNED-PAYLOAD'])
        digest = hashlib.sha256(request.encode()).hexdigest()
        signature = f'AWS4{self.SECRET}'.encode()
        for part in *scope.split('/'), f'AWS4-HMAC-SHA256\n{now}\n{scope}\n{digest}':
            signature = hmac.digest(signature, part.encode(), 'sha256')
        return f'{self.url}{path}?{query}&X-Amz-Signature={signature.hex()}'

    def ask(self, method, key, body=b'', query=(), headers=()):
        connection = http.client.HTTPConnection(self.address, timeout=60)
        try:
            url = self.presign(method, key, query, headers)
            connection.request(method, url[len(self.url):], body, dict(headers))
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def put(self, key, path, **options):
        assert self.ask('PUT', key, pathlib.Path(path).read_bytes(), **options)[0] == 200
        return 's3://media/' + key

    def get(self, key):
        """The object's bytes, or None."""
        status, body, _ = self.ask('GET', key)
        return body if status == 200 else None

    def unfinished_uploads(self, key):
        return self.ask('GET', '', query={'uploads': '', 'prefix': key})[1].count(b'<UploadId>')
