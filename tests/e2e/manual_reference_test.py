"""What the manual names must exist: links, files, flags, settings and RPCs."""
import re

import support
from farm_support import status_page
from manual_pages import PAGES, Page, help_flags, help_texts, shell_lines
from support import CHECKOUT, ROOT, mill, report

FLAG = r'(?<![\w-])--([a-z][\w-]*)'
FOLDERS = r'\.ci|analysis|audio|cli|codec|container|deploy|docs|examples|proto|' \
    'service|tests|third_party|tools'


def code(page):
    """Its commands, and the code in its text."""
    return page.spans + [line for block in page.blocks
                         if block.language in ('sh', 'console')
                         for line, _ in shell_lines(block)]


def flags_allowed_in(line):
    """None if they are another program's."""
    line = re.sub('^(loudmill|tools/run) ', '', line)
    for command in help_texts():
        if command and line.startswith(command + ' '):
            return set(help_flags(command))
    if line.startswith('tools/bench'):
        return set(re.findall(FLAG, (CHECKOUT / 'tools/benchmark/main.py').read_text()))
    if line.startswith(('-', 'COMMAND')):
        return {'version'}.union(*map(help_flags, help_texts()))
    return None


class ReferenceTest(support.TestCase):

    def test_links_and_anchors_resolve(self):
        for name, page in PAGES.items():
            folder = CHECKOUT / page.path.parent.relative_to(ROOT)
            for link in re.findall(r'\]\((?!https?:)([^)]+)\)', page.prose):
                with self.subTest(page=name, link=link):
                    path, _, anchor = link.partition('#')
                    target = folder / (path or name)
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, Page(target).anchors())

    def test_the_readme_links_to_every_page(self):
        linked = set(re.findall(r'\(docs/(\w+\.md)\)', PAGES['README.md'].prose))
        self.assertEqual(linked, set(PAGES) - {'README.md'})

    def test_files_and_targets_exist(self):
        for name, page in PAGES.items():
            for path in re.findall(rf'(?<![\w/.-])(?:{FOLDERS})/[\w/.*-]*', page.text):
                with self.subTest(page=name, path=path):
                    self.assertTrue(list(CHECKOUT.glob(path.rstrip('.'))))
            for package, target in re.findall(r' //([\w/]+):?(\w*)', page.text):
                with self.subTest(page=name, package=package):
                    self.assertIn(f'name = "{target or package.split("/")[-1]}"',
                                  (CHECKOUT / package / 'BUILD').read_text())

    def test_flags_exist(self):
        for name, page in PAGES.items():
            for line in code(page):
                if (allowed := flags_allowed_in(line)) is not None:
                    with self.subTest(page=name, line=line):
                        self.assertEqual(set(re.findall(FLAG, line)) - allowed, set())

    def test_commands_exist_and_all_are_listed(self):
        commands = {command.split()[0] for command in help_texts() if command}
        self.assertEqual({name.split()[0] for name in PAGES['cli.md'].names('Command')},
                         commands)
        for page in PAGES.values():
            named = re.findall(r'^loudmill ([a-z]+)', '\n'.join(code(page)), re.M)
            self.assertLessEqual(set(named), commands, page.path.name)

    def test_the_settings_are_those_of_serve_with_its_defaults(self):
        page, flags = PAGES['operations.md'], help_flags('serve')
        self.assertEqual(page.names('Setting'), set(flags) - {'config', 'help'})
        defaults = {}
        for names, values, _ in page.table('Setting'):
            defaults.update(zip(re.findall('`(.*?)`', names), values.split(', ')))
        for name, text in flags.items():
            if stated := re.search(r'(\S+) by default', text):
                self.assertEqual(defaults[name], stated[1], name)

    def test_the_limits_are_those_of_the_binary(self):
        error = mill('serve', '--listen', '127.0.0.1:0', '--limit', '?', status=2).stderr
        names = re.search('one of (.*)', error.decode())[1].split(', ')
        self.assertEqual(PAGES['operations.md'].names('Limit'), set(names))

    def test_the_metrics_are_those_of_a_daemon(self):
        with support.daemon('--metrics-listen', '127.0.0.1:0', '--state', '.') as server:
            mill('measure', support.EXAMPLES / 'speech-als.mp4', __file__, '--server',
                 server.address, status=3)
            mill('check', support.EXAMPLES / 'speech-als.mp4', '--profile', 'atsc-a85', '--server',
                 server.address)
            served = re.findall(r'# TYPE (loudmill_\w+)',
                                status_page(server, '/metrics')[1])
        self.assertEqual(PAGES['operations.md'].names('Metric'), set(served))

    def test_the_profiles_have_the_limits_shown(self):
        profiles = {profile['name']: profile for profile in report('profiles')}
        page = PAGES['compliance.md']
        self.assertEqual(page.names('Name'), set(profiles))
        for name, loudness, basis, peak, _ in page.table('Name'):
            profile = profiles[name.strip('`')]
            limits = profile['limits']
            target, tolerance = map(float, re.findall(r'-?[\d.]+', loudness))
            self.assertEqual(
                (target - tolerance, target + tolerance, float(peak),
                 basis.split(',')[0].upper().replace(' ', '_')),
                (limits['min_lufs'], limits['max_lufs'], limits['max_true_peak_dbtp'],
                 profile['basis']), name)

    def test_the_rpcs_are_those_of_the_protos(self):
        for service, page in ('Loudmill', 'api.md'), ('Jobs', 'api.md'), ('Channels', 'monitoring.md'):
            proto = (ROOT / f'proto/{service.lower()}.proto').read_text()
            self.assertEqual(PAGES[page].names(f'`{service}`'),
                             set(re.findall(r'^  rpc (\w+)', proto, re.M)))


if __name__ == '__main__':
    support.main()
