"""Keys and tokens for the tests of a daemon that asks for credentials."""
import subprocess

TOKENS = {'news': 'news-token-0123456789', 'sport': 'sport-token-0123456789'}
SERVER = ('--tls-cert', 'server.crt', '--tls-key', 'server.key', '--state', 'state',
          '--media-root', '.', '--log-level', 'debug')


def certify(name, authority=None):
    signed = [
        '-CA', f'{authority}.crt', '-CAkey', f'{authority}.key', '-addext',
        'basicConstraints=CA:FALSE', '-addext', 'subjectAltName=IP:127.0.0.1'
    ] if authority else []
    subprocess.run([
        'openssl', 'req', '-x509', '-newkey', 'ec', '-pkeyopt',
        'ec_paramgen_curve:P-256', '-nodes', '-subj', f'/CN={name}', '-keyout',
        f'{name}.key', '-out', f'{name}.crt', *signed
    ], check=True, capture_output=True)
