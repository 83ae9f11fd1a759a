"""TLS, client certificates and tokens, with keys that the tests make."""
import pathlib

import grpc

import grpc_support as rpc
from farm_support import Nats
from proto import channels_pb2, jobs_pb2, loudmill_pb2
from support import TestCase, daemon, main, mill, report, tone, wav
from tls_support import SERVER, TOKENS, certify


def secure_channel(server):
    credentials = grpc.ssl_channel_credentials(pathlib.Path('ca.crt').read_bytes())
    return grpc.secure_channel(server.address, credentials, rpc.DIRECT)


def all_methods():
    yield '/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo'
    for module in loudmill_pb2, jobs_pb2, channels_pb2:
        for service in module.DESCRIPTOR.services_by_name.values():
            for method in service.methods:
                yield f'/{service.full_name}/{method.name}'


def code_of(channel, method, token=None):
    metadata = [('authorization', f'Bearer {token}')] if token else []
    return rpc.code_of(lambda: list(
        channel.stream_stream(method)(iter([b'']), metadata=metadata, timeout=30)))


class SecurityTest(TestCase):

    def setUp(self):
        super().setUp()
        certify('ca')
        certify('server', 'ca')
        pathlib.Path('tokens').write_text(''.join(f'{name} {token}\n'
                                                  for name, token in TOKENS.items()))
        for name, token in TOKENS.items():
            pathlib.Path(name).write_text(token)
        wav(tone((-23, 1)))

    def test_without_credentials_only_health_answers(self):
        for flags in ('--tokens', 'tokens'), ('--client-ca', 'ca.crt'):
            with daemon(*SERVER, *flags) as server, secure_channel(server) as channel:
                self.assertEqual(rpc.health(channel), rpc.SERVING)
                for method in all_methods():
                    # A call that was let in opens no door for the next.
                    if '--tokens' in flags:
                        code = code_of(channel, method, TOKENS['news'])
                        self.assertNotEqual(code, 'UNAUTHENTICATED', method)
                    for token in None, 'unknown-token-0123456789':
                        self.assertEqual(code_of(channel, method, token),
                                         'UNAUTHENTICATED', method)
                with rpc.connect(server) as plain:
                    self.assertEqual(code_of(plain, method), 'UNAVAILABLE')
                self.assertNotIn('0123456789', server.log.read_text())

    def test_a_client_sees_only_its_own_jobs(self):
        certify('drama', 'ca')
        with daemon(*SERVER, '--tokens', 'tokens', '--client-ca', 'ca.crt') as server:
            address = '--server', server.address, '--tls-ca', 'ca.crt'
            clients = [(*address, '--token-file', 'news'),
                       (*address, '--token-file', 'sport'),
                       (*address, '--tls-cert', 'drama.crt', '--tls-key', 'drama.key')]
            batches = [
                report('jobs', 'submit', 'measure', 'in.wav', '--idempotency-key',
                       'same', *client)[0]['batch_id'] for client in clients
            ]
            for own, client in enumerate(clients):
                self.assertEqual(
                    report('jobs', 'result', batches[own], '--wait', *client),
                    report('measure', 'in.wav', *client))
                self.assertEqual(
                    [job['batch_id'] for job in report('jobs', 'list', *client)],
                    [batches[own]])
                for command in 'result', 'watch', 'cancel':
                    for other in batches[own - 1], batches[own - 1] + '-0':
                        self.assertIn(
                            b'no such',
                            mill('jobs', command, other, *client, status=3).stderr)
            self.assertIn('client=drama', server.log.read_text())

    def test_a_certificate_of_another_authority_is_refused(self):
        certify('other')
        certify('news', 'other')
        with daemon(*SERVER, '--client-ca', 'ca.crt') as server:
            mill('measure', 'in.wav', '--server', server.address, '--tls-ca', 'ca.crt',
                 '--tls-cert', 'news.crt', '--tls-key', 'news.key', status=3)
            self.assertNotIn('job started', server.log.read_text())

    def test_a_nats_certificate_for_another_host_is_refused(self):
        with Nats('--tls', '--tlscert', 'ca.crt', '--tlskey', 'ca.key') as nats:
            mill('serve', '--listen', '127.0.0.1:0', '--queue', nats.url, '--queue-ca',
                 'ca.crt', status=3)

    def test_nats_by_tls_with_a_password_that_is_never_logged(self):
        certify('other')
        with Nats('--tls', '--tlscert', 'server.crt', '--tlskey', 'server.key',
                  '--user', 'mill', '--pass', 'right-secret') as nats:

            def flags(password, authority):
                return ('--queue', nats.url.replace('//', f'//mill:{password}@'),
                        '--queue-ca', authority, '--media-root', '.', '--log-level',
                        'debug')

            with daemon(*flags('right-secret', 'ca.crt')) as server:
                self.assertEqual(report('jobs', 'list', '--server', server.address), [])
                self.assertNotIn('secret', server.log.read_text())
            for wrong in ('wrong-secret', 'ca.crt'), ('right-secret', 'other.crt'):
                said = mill('serve', '--listen', '127.0.0.1:0', *flags(*wrong),
                            status=3).stderr
                self.assertIn(b'connecting to --queue', said)
                self.assertNotIn(b'secret', said)


if __name__ == '__main__':
    main()
