"""Channels in the daemon: their history, restarts, fail-over, metrics and webhooks."""
import base64
import datetime
import hmac
import http.server
import json
import pathlib
import sqlite3
import threading
import time

from farm_support import Nats, metrics
from live_support import (around_now, await_listener, datagrams, feed, free_udp_port, on_air,
                          quick_profile, send, site, stamp, until, with_breaks)
from support import TestCase, main, mill, report, tone, wav

SECRET = 'a secret of some length'


def alarms_in(events):
    return [(event['alarm']['rule'], event['alarm']['state']) for event in events if 'alarm' in event]


def seconds_of(text):
    return datetime.datetime.fromisoformat(text).timestamp()


class Receiver(http.server.ThreadingHTTPServer):
    """A webhook's other end, which answers with `codes` first."""

    def __init__(self, *codes):
        receiver, self.codes, self.posts = self, list(codes), []

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers['Content-Length']))
                receiver.posts.append((self.path, self.headers, body))
                self.send_response(receiver.codes.pop(0) if receiver.codes else 204)
                self.send_header('Location', '/elsewhere')
                self.end_headers()

            def log_message(self, *_):
                pass
        super().__init__(('127.0.0.1', 0), Handler)
        self.url = f'http://127.0.0.1:{self.server_port}'
        pathlib.Path('secret').write_text(SECRET + '\n')
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def events(self, path):
        return [json.loads(body) for where, _, body in self.posts if where == path]


class ChannelsTest(TestCase):

    def test_a_past_range_is_judged_as_check_judges_its_recording(self):
        stream = with_breaks(feed((-27, 6), (-16, 4), (-27, 8), flags=('-c:a', 'ac3', '-dialnorm', -27)), (6, 4))
        pathlib.Path('air.ts').write_bytes(stream)
        port = free_udp_port()
        with site('--state', 'state') as api:
            api.add_channel('News', port)
            await_listener(port)
            send(port, datagrams(stream))
            event = until(lambda: [one for one in api.events('News') if 'segment' in one])[0]
            self.assertEqual(event['segment']['compliance']['verdict'], 'FAIL')
            latest = {'name': 'News', 'overview_points': 100000}
            until(lambda: any(api.call('Channels/GetChannelHistory', **latest)['overview']['points']))
            history = api.call('Channels/GetChannelHistory', **latest)
            points = history['overview']['points']
            first = next(n for n, point in enumerate(points) if point)
            start = datetime.datetime.fromisoformat(history['start_time']) + datetime.timedelta(seconds=first / 10)
            self.assertAlmostEqual(points[first + 45]['mean_short_term_lufs'], -24, delta=0.2)  # As heard.
            span = {'name': 'News', 'start_time': start.isoformat(),
                    'end_time': (start + datetime.timedelta(seconds=16)).isoformat()}
            until(lambda: 'damage' not in json.dumps(api.call('Channels/GetChannelReport', **span)))
            got = api.call('Channels/GetChannelReport', **span)
            wanted, = report('check', 'air.ts', '--profile', quick_profile(), '--duration', 16, status=1)
            self.assertEqual(got['loudness'].keys(), wanted['loudness'].keys())
            for name, value in wanted['loudness'].items():
                self.assertAlmostEqual(got['loudness'][name], value, delta=0.021, msg=name)
            self.assertEqual(*([one['message'] for one in result['compliance']['findings']]
                               for result in (got, wanted)))
            parts = api.call('Channels/GetChannelReport', **span, metering={'breaks': True})['segments']
            self.assertEqual([part['compliance']['verdict'] for part in parts], ['PASS', 'FAIL', 'PASS'])
            csv = api.fetch('/v1/Channels/GetChannelReport?alt=csv', json.dumps(span)).body
            sheet = mill('check', 'air.ts', '--profile', 'quick.profile', '--csv', status=1).stdout
            self.assertEqual(csv.splitlines()[0], sheet.splitlines()[0])
            unheard = api.call('Channels/GetChannelReport', name='News', **around_now())
            self.assertIn('damage', [one['rule'] for one in unheard['compliance']['findings']])
            self.assertEqual(len(unheard['audio']['gaps']), 2)
            self.assertEqual(got['audio']['duration_seconds'], 16)

    def test_a_channel_outlives_a_crash_with_its_gap_and_its_alarms_closed(self):
        port = free_udp_port()
        with on_air(port, feed((-12, 60))):
            with site('--state', 'state', '--metrics-listen', '127.0.0.1:0') as api:
                api.add_channel('a "b"\\', port)
                until(lambda: ('loudness', 'RAISED') in alarms_in(api.events('a "b"\\')))
                gauges = metrics(api.server)
                label = r'{channel="a \"b\"\\",'
                self.assertEqual(gauges['loudmill_channel_alarm' + label + 'rule="loudness"}'], 1)
                self.assertEqual(gauges['loudmill_channel_alarm' + label + 'rule="signal"}'], 0)
                self.assertAlmostEqual(
                    gauges['loudmill_channel_loudness_lufs' + label + 'window="momentary"}'], -12, delta=0.2)
                until(lambda: any(api.call('Channels/GetChannelHistory', name='a "b"\\')['overview']['points']))
            time.sleep(1)
            with site('--state', 'state') as api:
                gap, = until(lambda: [one for one in api.events('a "b"\\') if 'gap' in one])
                self.assertGreater(seconds_of(gap['end_time']) - seconds_of(gap['start_time']), 0.9)
                self.assertEqual([state for rule, state in alarms_in(api.events('a "b"\\')) if rule == 'loudness'],
                                 ['RAISED', 'CLEARED', 'RAISED'])

    def test_on_nats_a_channel_has_one_daemon_and_moves_when_that_dies(self):
        port = free_udp_port()
        with Nats() as nats, on_air(port, feed((-24, 60))):
            flags = '--queue', nats.url, '--lease', 2, '--metrics-listen', '127.0.0.1:0'
            with site(*flags) as one, site(*flags) as other:
                one.add_channel('News', port)
                until(lambda: other.call('Channels/ListChannels').get('channels'))
                until(lambda: all(api.status('News')['state'] == 'ON_AIR' for api in (one, other)))
                until(lambda: any(other.call('Channels/GetChannelHistory', name='News')['overview']['points']))
                owner, = [api for api in (one, other) if any('channel' in name for name in metrics(api.server))]
                heir = other if owner is one else one
                owner.server.kill()
                gap, = until(lambda: [event for event in heir.events('News') if 'gap' in event])
                self.assertGreater(seconds_of(gap['end_time']) - seconds_of(gap['start_time']), 1)
                self.assertEqual(heir.status('News')['state'], 'ON_AIR')

    def test_settings_make_and_remove_channels_under_the_allow_list(self):
        source = f'udp://127.0.0.1:{free_udp_port()}'
        pathlib.Path('conf').write_text(f'channel = News HD {source} {quick_profile()} Sport 2\n')
        with site('--state', 'state', '--config', 'conf') as api:
            channel, = api.call('Channels/ListChannels')['channels']
            self.assertEqual([channel[name] for name in ('name', 'source', 'service')],
                             ['News HD', source, 'Sport 2'])
            until(lambda: api.status('News HD')['state'] == 'NO_SIGNAL')
            for code, change in ((409, {'name': 'News HD'}), (403, {'source': 'srt://127.0.0.1:1'}),
                                 (400, {'source': 'a.ts'}), (400, {'profile': 'none'}), (400, {'name': ''}),
                                 (403, {'webhook_url': 'http://127.0.0.1:1/'})):
                api.call('Channels/CreateChannel', code,
                         channel={'name': 'x', 'source': source, 'profile': 'ebu-r128', **change})
            api.call('Channels/GetChannelHistory', 400, name='News HD', start_time=stamp(9), end_time=stamp(1))
            api.call('Channels/DeleteChannel', 404, name='x')
        with site('--state', 'state') as api:
            self.assertEqual(api.call('Channels/ListChannels'), {})

    def test_history_is_erased_after_its_retention(self):
        with site('--state', 'state', '--channel-retention', 2) as api:
            api.add_channel('News', free_udp_port())
            until(lambda: api.events('News'))
            until(lambda: not api.events('News'))

    def test_the_first_schema_is_migrated_with_its_jobs(self):
        with site('--state', 'state', '--media-root', '.') as api:
            job = {'check': {'media': {'path': wav(tone((-23, 1)))}, 'profile': 'ebu-r128'}}
            job_id, = api.call('Jobs/SubmitJobs', jobs=[job])['job_ids']
            before = until(lambda: 'result' in (one := api.call('Jobs/GetJob', id=job_id)) and one)
        database = sqlite3.connect('state/jobs.db')
        database.executescript('DROP TABLE history; PRAGMA user_version = 1')
        database.close()
        with site('--state', 'state') as api:
            self.assertEqual(api.call('Jobs/GetJob', id=job_id), before)
            api.add_channel('News', free_udp_port())
            until(lambda: api.events('News'))

    def test_webhooks_are_signed_retried_in_order_and_follow_no_redirect(self):
        with Receiver(503, 307) as web, site(
                '--state', 'state', '--media-root', '.', '--webhook-secret', 'secret',
                '--allow-webhook', web.url + '/own', '--metrics-listen', '127.0.0.1:0') as api:
            jobs = [{'check': {'media': {'path': wav(tone((lufs, 1)), f'{lufs}.wav')}, 'profile': 'ebu-r128'}}
                    for lufs in (-23, -10)]
            api.call('Jobs/SubmitJobs', 403, jobs=jobs, webhook_url=web.url + '/other')
            batch = api.call('Jobs/SubmitJobs', jobs=jobs, webhook_url=web.url + '/own')['batch_id']
            until(lambda: len(web.posts) == 4)
            events = web.events('/own')
            self.assertEqual([event['type'] for event in events], ['job.ended'] * 3 + ['batch.ended'])
            self.assertEqual(events[0], events[1])
            self.assertEqual(events[3]['batch'], {'id': batch, 'succeeded_count': 2, 'fail_verdict_count': 1})
            for _, headers, body in web.posts:
                signed = f'{headers["webhook-id"]}.{headers["webhook-timestamp"]}.'.encode() + body
                self.assertEqual(headers['webhook-signature'], 'v1,' + base64.b64encode(
                    hmac.digest(SECRET.encode(), signed, 'sha256')).decode())
            self.assertEqual(metrics(api.server)['loudmill_verdicts_total{kind="check",verdict="fail"}'], 1)

    def test_a_webhook_that_hangs_holds_up_neither_the_work_nor_another(self):
        with Receiver() as web, http.server.HTTPServer(('127.0.0.1', 0), None) as deaf, site(
                '--state', 'state', '--webhook-secret', 'secret', '--webhook', web.url + '/all',
                '--webhook', f'http://127.0.0.1:{deaf.server_port}/') as api:
            port = free_udp_port()
            api.add_channel('News', port)
            until(lambda: web.posts)
            with on_air(port, feed((-12, 20)), speed=2):
                until(lambda: len(web.posts) >= 3, seconds=9)
            self.assertEqual([(event['type'], event['channel'], event['event']['alarm']['rule'])
                              for event in web.events('/all')[:3]],
                             [('alarm.raised', 'News', 'signal'), ('alarm.cleared', 'News', 'signal'),
                              ('alarm.raised', 'News', 'loudness')])


if __name__ == '__main__':
    main()
