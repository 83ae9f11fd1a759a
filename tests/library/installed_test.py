"""The library's Debian packages, used from outside the checkout."""
import os
import pathlib
import re
import subprocess

from support import EXAMPLES, ROOT, TestCase, main, mill, report


def run(*command, status=0, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done.stdout


class InstalledTest(TestCase):

    def setUp(self):
        super().setUp()
        self.root = pathlib.Path('root').resolve()
        for name in 'libloudmill0', 'libloudmill-dev':
            run('dpkg-deb', '--extract', ROOT / f'deploy/{name}.deb', self.root)
        self.library, = self.root.glob('usr/lib/*/libloudmill.so')
        self.header = self.root / 'usr/include/loudmill/loudmill.h'

    def pkg_config(self, *flags):
        return run('pkg-config', *flags, 'loudmill', env={
            'PATH': os.environ['PATH'], 'PKG_CONFIG_SYSROOT_DIR': self.root,
            'PKG_CONFIG_LIBDIR': self.library.parent / 'pkgconfig'}).split()

    def test_the_example_prints_what_the_command_line_measures(self):
        run('clang', '-std=c99', '-pedantic', '-Wall', '-Wextra', '-Werror',
            self.root / 'usr/share/doc/libloudmill-dev/examples/print_loudness.c',
            '-o', 'example', *self.pkg_config('--cflags', '--libs'))
        found = {'LD_LIBRARY_PATH': self.library.parent}
        advert = EXAMPLES / 'advert-usac.m4a'
        loudness = report('measure', advert)[0]['loudness']
        line = 'usac: {integrated_lufs:.2f} LUFS, {true_peak_dbtp:.2f} dBTP\n'.format(
            **loudness)
        self.assertEqual(run('./example', advert, env=found), line)
        self.assertEqual(run('./example', advert, 'atsc-a85', env=found), line + 'PASS\n')
        self.assertIn('FAIL', run('./example', advert, 'ebu-r128', env=found, status=1))
        run('./example', self.header, env=found, status=3)

    def test_it_exports_the_functions_of_the_header_and_nothing_else(self):
        declared = set(re.findall(r'\b(loudmill_\w+)\(', self.header.read_text()))
        exported = run('nm', '--dynamic', '--defined-only', '--format=just-symbols',
                       self.library).split()
        self.assertEqual({name.split('@')[0] for name in exported} - {'LOUDMILL_0'},
                         declared)

    def test_it_has_a_soname_and_nothing_of_the_daemon(self):
        dynamic = run('readelf', '--dynamic', self.library)
        self.assertIn('soname: [libloudmill.so.0]', dynamic)
        self.assertNotRegex(dynamic, 'grpc|protobuf|sqlite|nats')
        self.assertIsNone(re.search(b'grpc_|google.protobuf', self.library.read_bytes()))

    def test_its_version_is_that_of_the_command_line(self):
        self.assertEqual(self.pkg_config('--modversion'),
                         mill('--version').stdout.decode().split()[1:])


if __name__ == '__main__':
    main()
