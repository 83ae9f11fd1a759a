"""No job is lost or doubled, whatever is killed."""
import collections
import contextlib
import json
import os
import pathlib
import re

from farm_support import Nats, endless_wav
from grpc_support import wait_until
from support import TestCase, daemon, main, mill, report, tone, wav

JOBS = 1000
WAVES = 8


class FarmCrashTest(TestCase):

    def setUp(self):
        super().setUp()
        os.mkdir('media')
        self.servers = []

    def start(self, *flags):
        self.servers.append(
            self.enterContext(
                daemon('--media-root', 'media', '--jobs', 2, '--lease', '1s', *flags)))
        return self.servers[-1]

    def log(self):
        return ''.join(server.log.read_text() for server in self.servers)

    def await_ended(self, count):
        wait_until(lambda: self.log().count('job ended') >= count)

    def make_files(self):
        """The names of JOBS files, each at its own level, and their results."""
        signal = tone((0, 0.5), gains=(0, ), rate=8000)
        names = [f'{i}.wav' for i in range(JOBS)]
        with contextlib.chdir('media'):
            for i, name in enumerate(names):
                wav(signal * 10**(-i / JOBS), name, rate=8000)
            return names, report('measure', *names)

    def submit(self, server, names, *flags):
        return mill('jobs', 'submit', 'measure', *names, '--server', server.address,
                    *flags).stdout.decode().strip()

    def run_in_waves(self, server, disrupt):
        """Calls `disrupt` in the midst of each batch; it returns a live daemon."""
        names, expected = self.make_files()
        size = JOBS // WAVES
        batches = []
        for wave in range(WAVES):
            words = names[wave *
                          size:][:size], '--idempotency-key', wave, '--max-attempts', 10
            batches.append(self.submit(server, *words))
            self.await_ended(wave * size)
            server = disrupt(wave)
            self.assertEqual(self.submit(server, *words), batches[-1])

        address = '--server', server.address
        self.assertEqual(report('jobs', 'result', *batches, '--wait', *address),
                         expected)
        jobs = report('jobs', 'list', *address)
        self.assertEqual([job['id'] for job in jobs],
                         [f'{batch}-{i}' for batch in batches for i in range(size)])
        # The only second runs are those that a death made necessary.
        starts = collections.Counter(re.findall(r'job started job=(\S+)', self.log()))
        for job in jobs:
            self.assertLessEqual(starts[job['id']], job['attempts'], job)
        print(sum(job['attempts'] for job in jobs) - JOBS, 'attempts were cut short')
        self.assertLess(sum(job['attempts'] for job in jobs), JOBS + 100)

    def test_one_daemon_on_sqlite(self):

        def disrupt(_):
            self.servers[-1].kill()
            self.servers[-1].wait()
            return self.start('--state', 'state')

        self.run_in_waves(self.start('--state', 'state'), disrupt)

    def test_three_daemons_on_nats(self):
        nats = self.enterContext(Nats())
        workers = [self.start('--queue', nats.url) for _ in range(3)]

        def disrupt(wave):
            workers[wave % 3].kill()
            if wave % 2:
                nats.kill()
                nats.start()
            workers[wave % 3] = self.start('--queue', nats.url)
            return workers[wave % 3]

        self.run_in_waves(workers[0], disrupt)
        busy = [it for it in self.servers if 'job ended' in it.log.read_text()]
        self.assertGreaterEqual(len(busy), 3)

    def check_that_a_killer_fails_alone(self, *flags):
        for name in 'killer', 'bystander':
            endless_wav('media/' + name)
        server = self.start(*flags)
        batch = self.submit(server, ['killer', 'bystander'], '--max-attempts', 2)
        wait_until(lambda: server.log.read_text().count('job started') == 2)
        server.kill()
        server.wait()
        wav(tone((-23, 1)), 'media/bystander')
        server = self.start(*flags)
        wait_until(lambda: 'input=killer' in server.log.read_text())
        server.kill()
        server.wait()
        server = self.start(*flags)
        killer, bystander = report('jobs', 'result', batch, '--wait', '--server',
                                   server.address, status=3)
        self.assertEqual(killer['error']['code'], 'ABORTED')
        self.assertIn('killer: its worker died', killer['error']['message'])
        self.assertAlmostEqual(bystander['loudness']['integrated_lufs'], -23, 1)

    def test_a_file_that_keeps_killing_its_daemon_fails_alone(self):
        self.check_that_a_killer_fails_alone('--state', 'state')

    def test_a_file_that_keeps_killing_workers_fails_alone(self):
        self.check_that_a_killer_fails_alone('--queue', self.enterContext(Nats()).url)

    def test_two_daemons_sort_one_watch_folder_through_a_kill(self):
        inbox = pathlib.Path('media/in')
        inbox.mkdir()
        names = [f'{i}.wav' for i in range(60)]
        for name in names:
            wav(tone((-20, 0.5), rate=8000), inbox / name, rate=8000)
        flags = ('--queue', self.enterContext(Nats()).url, '--watch', inbox,
                 '--watch-profile', 'ebu-r128', '--watch-settle', '0.1')
        victim, _ = self.start(*flags), self.start(*flags)
        wait_until(lambda: 'file sorted' in self.log())
        victim.kill()
        wait_until(lambda: not list(inbox.glob('*.wav')))
        self.assertEqual(sorted(os.listdir(inbox / 'failed')),
                         sorted(names + [name + '.json' for name in names]))
        self.assertEqual(
            json.loads((inbox / 'failed/7.wav.json').read_text())['input'], '7.wav')


if __name__ == '__main__':
    main()
