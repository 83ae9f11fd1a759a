"""Each page of the console, in Chromium."""
import os
import pathlib
import tempfile

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from browser import chromium
from farm_support import endless_wav
from live_support import (await_listener, datagrams, feed, free_udp_port, on_air, send, site,
                          until, with_breaks)
from support import TestCase, main, mill, tone, wav
from tls_support import SERVER, TOKENS, certify

MARKUP = '<img src=x onerror=alert(1)> "a" &amp; 50% #1'


class ConsoleTest(TestCase):

    @classmethod
    def setUpClass(cls):
        cls.downloads = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.browser = cls.enterClassContext(chromium(str(cls.downloads)))

    def tearDown(self):
        self.browser.get('about:blank')
        # Refusals and an absent daemon are the network's to report.
        self.assertEqual([entry for entry in self.browser.get_log('browser')
                          if entry['level'] == 'SEVERE' and entry['source'] != 'network'], [])

    def open(self, api, page):
        self.browser.set_window_size(1100, 800)
        self.browser.get(f'{api.url}/#/{page}')

    def texts(self, selector):
        return self.browser.execute_script(
            'return [...document.querySelectorAll(arguments[0])].filter((one) => one.checkVisibility())'
            '.map((one) => one.textContent.trim())', selector)

    def see(self, selector, *wanted):
        try:
            until(lambda: self.texts(selector) == list(wanted), seconds=30)
        except AssertionError:
            self.assertEqual(self.texts(selector), list(wanted), self.texts('main'))

    def type(self, selector, *keys):
        until(lambda: self.texts(selector))
        self.browser.find_element('css selector', selector).send_keys(*keys)

    def press(self, text):
        """Tabs to it, and presses Enter."""
        until(lambda: any(one.startswith(text) for one in self.texts('a, button, summary')))
        for _ in range(60):
            is_there = self.browser.execute_script(
                'const one = document.activeElement;'
                'return one.matches("a, button, summary") && one.textContent.startsWith(arguments[0])', text)
            ActionChains(self.browser).send_keys(Keys.ENTER if is_there else Keys.TAB).perform()
            if is_there:
                return
        self.fail(f'the keyboard does not reach {text}')

    def download(self, pattern):
        path = until(lambda: next(self.downloads.glob(pattern), None))
        until(lambda: path.stat().st_size and not list(self.downloads.glob('*.crdownload')))
        return path

    def expect_tidy(self, api):
        """No markup from users, nothing from elsewhere, and no overflow on a phone."""
        self.browser.execute_cdp_cmd('Emulation.setDeviceMetricsOverride',
                                     {'width': 340, 'height': 700, 'deviceScaleFactor': 1, 'mobile': False})
        seen = self.browser.execute_script('''return [
            document.querySelectorAll('main img').length,
            document.documentElement.scrollWidth > innerWidth,
            performance.getEntriesByType('resource').filter((one) => !one.name.startsWith(arguments[0])).length]''',
                                           api.url)
        self.browser.execute_cdp_cmd('Emulation.clearDeviceMetricsOverride', {})
        self.assertEqual(seen, [0, False, 0])

    def test_the_wall_follows_channels_and_says_when_the_daemon_is_away(self):
        calm, loud = free_udp_port(), free_udp_port()
        with on_air(calm, feed((-23, 150))), on_air(loud, feed((-12, 150))):
            with site('--state', 'state') as api:
                self.open(api, 'channels')
                self.see('.empty b', 'No channel is being watched')
                self.press('Add a channel')
                until(lambda: self.browser.find_elements('css selector', 'option'))
                self.type('[name=name]', 'Calm', Keys.TAB, 'srt://127.0.0.1:1', Keys.ENTER)
                until(lambda: '--allow-url' in ''.join(self.texts('[role=alert]')))
                self.type('[name=profile]', 'EBU')
                self.type('[name=source]', Keys.CONTROL, 'a', Keys.NULL, f'udp://127.0.0.1:{calm}', Keys.ENTER)
                self.see('header h1', 'ALL CLEAR')
                api.add_channel(MARKUP, loud)
                api.add_channel('Dark', free_udp_port())
                self.see('.tile h2', MARKUP, 'Calm', 'Dark')
                self.see('.tile .badge', 'ALARM', 'OK', 'NO SIGNAL')
                self.see('.tile .figures b', '−12.0', '−23.0', '–')
                self.expect_tidy(api)
            until(lambda: self.texts('#away'))
            with site('--state', 'state', port=api.address.split(':')[1]):
                self.see('#away')
                self.see('.tile .badge', 'ALARM', 'OK', 'NO SIGNAL')

    def test_a_history_marks_breaks_and_gives_its_report_and_csv(self):
        port = free_udp_port()
        with site('--state', 'state') as api:
            api.add_channel(MARKUP, port)
            await_listener(port)
            send(port, datagrams(with_breaks(feed((-24, 4), (-15, 4), (-24, 10)), (4, 4), (11, 4))))
            self.open(api, 'channels')
            self.press(MARKUP)
            self.see('.title h1', MARKUP)
            until(lambda: {'PASS', 'FAIL', 'ALARM'} <= set(self.texts('td .badge')))
            self.see('.plot .passed', 'break 2: −24.0 LUFS')
            self.assertEqual(len(self.texts('.plot .failed')), 1)
            until(lambda: self.browser.execute_script("return document.querySelector('.plot .short').getBBox().width"))
            self.press('Report')
            self.see('.report header h1', 'FAIL')
            self.expect_tidy(api)
            self.press('CSV')
            self.assertIn('break 1', self.download('*.csv').read_text())
            self.press('Stop watching')
            self.press('Delete this channel')
            self.see('.empty b', 'No channel is being watched')
            self.open(api, 'channels/gone')
            self.see('[role=alert]', "This range cannot be shown. no channel is called 'gone'")

    def test_jobs_show_progress_verdicts_filters_and_reports(self):
        with site('--state', 'state', '--media-root', '.', '--jobs', 1, '--lease', 1) as api:
            self.open(api, 'jobs')
            self.see('.empty b', 'No jobs yet')
            paths = wav(tone((-23, 1)), 'good.wav'), wav(tone((-9, 1)), MARKUP), 'gone.wav', endless_wav('long.wav')
            api.call('Jobs/SubmitJobs', jobs=[{'check': {'media': {'path': path}, 'profile': 'ebu-r128'}}
                                              for path in paths])
            self.see('td .badge', 'RUNNING', 'ERROR', 'FAIL', 'PASS')
            self.assertTrue(self.texts('td progress'))
            self.expect_tidy(api)
            self.press('long.wav')
            self.press('Cancel this job')
            self.see('.title .badge', 'CANCELLED')
            self.press('Jobs')
            self.type('[name=search]', 'nothing')
            self.see('.empty b', 'No job matches')
            self.type('[name=search]', Keys.BACKSPACE * 7)
            self.type('[name=which]', 'Verdict F')
            self.see('td a', MARKUP)
            self.press(MARKUP)
            self.see('.report header h1', 'FAIL')
            self.expect_tidy(api)

    def test_a_dropped_file_is_judged_and_fixed(self):
        with site() as api:
            self.open(api, 'check')
            self.browser.execute_script('''
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File(['some words'.repeat(9)], arguments[0]));
                document.querySelector('.drop').dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}));
                ''', MARKUP)
            until(lambda: 'not a media file' in ''.join(self.texts('[role=alert]')))
            self.expect_tidy(api)
            self.type('[type=file]', os.path.abspath(wav(tone((-14, 3)), 'spot.wav')))
            self.see('.report header h1', 'FAIL')
            self.press('Fix and download')
            self.see('.notice.pass b', 'Fixed.')
            mill('check', self.download('spot-fixed.wav'), '--profile', 'ebu-r128')
            self.type('[name=profile]', 'Spotify')
            self.see('.report header h1', 'PASS')
            self.expect_tidy(api)
            self.open(api, 'jobs')
            until(lambda: 'neither --state nor --queue' in ''.join(self.texts('[role=alert]')))

    def test_a_token_is_asked_for(self):
        certify('ca')
        certify('server', 'ca')
        pathlib.Path('tokens').write_text(f'news {TOKENS["news"]}\n')
        with site(*SERVER, '--tokens', 'tokens') as api:
            self.open(api, 'jobs')
            self.type('[name=token]', 'wrong', Keys.ENTER)
            self.see('main [role=alert]', 'The daemon does not know that token.')
            self.type('[name=token]', TOKENS['news'], Keys.ENTER)
            self.see('.empty b', 'No jobs yet')
            self.press('Sign out')
            self.see('.title h1', 'Sign in')


if __name__ == '__main__':
    main()
