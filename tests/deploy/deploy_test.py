"""The Debian package, and what the other files ask of the binary."""
import os
import pathlib
import re
import subprocess

import yaml

from farm_support import status_page
from support import EXAMPLES, ROOT, TestCase, daemon, main, mill

DEPLOY = ROOT / 'deploy'


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


class DeployTest(TestCase):

    def test_the_installed_package_runs_the_main_job(self):
        root = pathlib.Path('root').resolve()
        (root / 'var/lib/dpkg').mkdir(parents=True)
        run('dpkg', f'--root={root}', '--log=dpkg.log', '--install',
            '--force-depends,not-root,script-chrootless,bad-path',
            DEPLOY / 'loudmill.deb')
        depends = run('dpkg-deb', '--field', DEPLOY / 'loudmill.deb', 'Depends')
        self.assertIn('libc6', depends)
        pathlib.Path('control').write_text('Source: none\n')
        run('dpkg-checkbuilddeps', '-I', '-d', depends.strip(), 'control')

        pathlib.Path('spot').write_bytes((EXAMPLES / 'advert-usac.m4a').read_bytes())
        command = ['check', 'spot', '--profile', 'atsc-a85', '--json']
        done = subprocess.run([root / 'usr/bin/loudmill', *command], env={},
                              capture_output=True)
        self.assertIn(b'"verdict"', done.stdout)
        self.assertEqual(done.stdout, mill(*command, status=done.returncode).stdout)

        self.assertIn('jobs submit',
                      run('zcat', root / 'usr/share/man/man1/loudmill.1.gz'))
        completion = root / 'usr/share/bash-completion/completions/loudmill'
        run('bash', '-c', 'source "$0" && complete -p loudmill', completion)
        with daemon('--config', root / 'etc/loudmill/loudmill.conf', '--state',
                    'state'):
            self.assertTrue(os.path.exists('state/jobs.db'))

    def test_every_setting_that_the_files_use_exists(self):
        known = set(re.findall(r'--([a-z-]+)', mill('serve', '--help').stdout.decode()))
        compose = (DEPLOY / 'compose.yaml').read_text()
        arguments = yaml.safe_load(compose)['services']['front']['command']
        for path in DEPLOY.glob('kubernetes/*.yaml'):
            for item in yaml.safe_load_all(path.read_text()):
                if item['kind'] == 'Deployment':
                    arguments += item['spec']['template']['spec']['containers'][0][
                        'args']
        used = set(re.findall(r'--([a-z-]+)', ' '.join(arguments)))
        variables = re.findall(r'LOUDMILL_(\w+)',
                               compose + (DEPLOY / 'Containerfile').read_text())
        used |= {name.lower().replace('_', '-') for name in variables}
        self.assertGreater(len(used), 10)
        self.assertEqual(used - known, set())

    def test_the_alerts_use_metrics_that_exist(self):
        with daemon('--metrics-listen', '127.0.0.1:0', '--state', '.') as server:
            mill('measure', __file__, '--server', server.address, status=3)
            served = set(re.findall(r'^loudmill_\w+', status_page(server, '/metrics')[1], re.M))
        used = re.findall(r'loudmill_\w+', (DEPLOY / 'prometheus/alerts.yaml').read_text())
        self.assertEqual(set(used) - served, set())

    def test_the_health_check_follows_the_daemon(self):
        with daemon('--metrics-listen', '127.0.0.1:0') as server:
            address = re.search(r'serving metrics address=(\S+)',
                                server.log.read_text())[1]
            environment = {'LOUDMILL_METRICS_LISTEN': address}
            run(DEPLOY / 'healthcheck', env=environment)
        self.assertRaises(AssertionError, run, DEPLOY / 'healthcheck', env=environment)


if __name__ == '__main__':
    main()
