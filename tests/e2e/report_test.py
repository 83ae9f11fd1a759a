"""The HTML report, as Chromium shows and prints it."""
import html
import json
import os
import pathlib
import re
import shutil
import subprocess

import numpy as np

import support
from support import mill, tone, wav


def chromium(*args):
    command = [os.environ.get('CHROMIUM') or shutil.which('chromium'),
               '--headless', '--disable-gpu', '--disable-quic',
               '--no-first-run', '--disable-background-networking',
               '--disable-component-update', '--disable-sync',
               '--host-resolver-rules=MAP * ~NOTFOUND',
               '--user-data-dir=' + os.path.abspath('browser')]
    if os.geteuid() == 0:
        command.append('--no-sandbox')  # It cannot start as root otherwise.
    # Its socket's path must be short, which a test's own folder is not.
    environment = {**os.environ, 'HOME': os.getcwd(), 'TMPDIR': '/tmp'}
    return subprocess.run([*command, *args], capture_output=True, check=True,
                          timeout=200, env=environment).stdout.decode()


def in_browser(script):
    """What `script` returns when run in report.html."""
    probe = pathlib.Path('probe.html').absolute()
    probe.write_text(pathlib.Path('report.html').read_text() + '''<script>
        const all = (selector) => [...document.querySelectorAll(selector)];
        const box = (selector) => all(selector)[0].getBBox();
        document.title = JSON.stringify((() => {%s})());</script>''' % script)
    page = chromium('--window-size=1000,800', '--dump-dom', probe.as_uri())
    return json.loads(html.unescape(re.search('<title>(.*?)</title>', page)[1]))


def check(*args, profile='ebu-r128', status=1):
    mill('check', *args, '--profile', profile, '--report', 'report.html',
         status=status)
    return pathlib.Path('report.html').read_text()


class Report(support.TestCase):

    def test_a_batch_leads_with_its_verdict_sorts_and_keeps_names_as_text(self):
        name = '<img src=x onerror=alert(1)>"&amp;' + 'x' * 150
        check(wav(tone((-23, 4)), name), wav(tone((None, 4)), 'silent'),
              wav(tone((-9, 4)), 'loud'), '<b>gone', wav(tone((-30, 4)), 'quiet'),
              status=3)
        seen = in_browser('''
            const names = () => all('.results tbody tr').map(
                (row) => row.cells[1].firstChild.textContent);
            const button = all('th button').find(
                (button) => button.textContent == 'Integrated');
            const sorted = () => { button.click(); return names(); };
            return {top: document.body.innerText.split('\\n')[0],
                    given: names(), up: sorted(), down: sorted(),
                    markup: all('img, td b, [src], link').length,
                    plots: all('.plot').length,
                    overflow: document.documentElement.scrollWidth > innerWidth};
            ''')
        self.assertEqual(seen, {
            'top': 'FAIL', 'markup': 0, 'plots': 4, 'overflow': False,
            'given': [name, 'silent', 'loud', '<b>gone', 'quiet'],
            'up': ['quiet', name, 'loud', 'silent', '<b>gone'],
            'down': ['loud', name, 'quiet', 'silent', '<b>gone']})

    def test_the_plot_puts_things_where_they_are_and_prints_on_a_page(self):
        signal = tone((-23, 20))
        signal[15 * support.RATE] = 0.99
        check(wav(signal))
        seen = in_browser('''
            const middle = (selector) => box(selector).y + box(selector).height / 2;
            const inBand = (selector) =>
                Math.abs(middle(selector) - middle('.plot .band')) < 8;
            return [(box('.over').x - box('.lane').x) / box('.lane').width,
                    inBand('.plot .short'), inBand('.histogram')];''')
        self.assertAlmostEqual(seen[0], 0.75, delta=0.01)
        self.assertEqual(seen[1:], [True, True])
        chromium('--print-to-pdf=report.pdf', 'file://' + os.path.abspath('report.html'))
        pages = re.findall(rb'/Type /Page\b', pathlib.Path('report.pdf').read_bytes())
        self.assertEqual(len(pages), 1)

    def test_a_long_recording_full_of_overs_stays_small(self):
        rate = 8000
        signal = np.tile(tone((-30, 2), (0, 0.5), gains=(0,), rate=rate), (720, 1))
        page = check(wav(signal, rate=rate))
        self.assertIn('class="spread"', page)
        self.assertLess(len(page), 80_000)

    def test_an_unprocessed_file_is_never_a_pass(self):
        page = check(wav(tone((-23, 4))), 'gone', status=3)
        self.assertIn('<h1>INCOMPLETE', page)

    def test_a_report_never_replaces_an_input(self):
        mill('check', wav(tone((-23, 1))), '--profile', 'ebu-r128',
             '--report', 'in.wav', status=2)


if __name__ == '__main__':
    support.main()
