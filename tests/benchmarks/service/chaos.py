#!/usr/bin/python3
"""Mixed jobs from and to S3, on three daemons and three NATS servers, with the
NATS leaders and the daemons killed on the way. Each job must end exactly once,
with what the command line gives for the same file.

    LOUDMILL=bazel-bin/cli/loudmill tests/benchmarks/service/chaos.py --runs 5

It needs minio (see tests/e2e/storage_support.py). All listens on loopback.
"""
import argparse
import collections
import contextlib
import itertools
import json
import os
import pathlib
import random
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / 'e2e'))
from storage_support import MINIO, NO_MINIO, S3, free_port
from support import BINARY, tone, wav

# The words for `jobs submit`, those of the plain command, and the output's extension.
KINDS = {
    'measure': ([], [], None),
    'check': (['--profile', 'ebu-r128'], ['--profile', 'ebu-r128'], None),
    'decode': (['-o', '{}'], ['-o', 'out.wav'], 'wav'),
    'tag': (['-o', '{}'], ['-o', 'out.wav'], 'wav'),
    'transcode': (['-o', '{}', '--extension', 'als'], ['-o', 'out.als'], 'als'),
}
LEVELS = range(-30, -20)
ENDED = {'SUCCEEDED', 'FAILED', 'CANCELLED'}


class Process:
    """One that is killed, and comes back."""

    def __init__(self, log, command, env=None):
        self.log, self.command, self.env = log, [str(word) for word in command], env
        self.start()

    def start(self):
        with open(self.log, 'a') as log:
            self.process = subprocess.Popen(self.command, stderr=log, env=self.env)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Farm:
    def __init__(self, nats, s3):
        clients, routes, self.monitors, ports = ([free_port() for _ in range(3)] for _ in range(4))
        self.addresses = [f'127.0.0.1:{port}' for port in ports]
        self.servers = [Process(f'nats{i}.log', [
            nats, '-a', '127.0.0.1', '-p', clients[i], '-m', self.monitors[i], '-n', i, '-js',
            '-sd', f'nats{i}', '--cluster_name', 'farm', '--cluster',
            f'nats://127.0.0.1:{routes[i]}', '--routes',
            ','.join(f'nats://127.0.0.1:{port}' for port in routes)]) for i in range(3)]
        self.daemons = [Process(f'daemon{i}.log', [
            BINARY, 'serve', '--listen', self.addresses[i], '--jobs', 1, '--lease', '3s',
            '--max-attempts', 100, '--queue-replicas', 3, '--allow-url', 's3://media/in',
            '--allow-output-url', 's3://media/out', '--queue',
            ','.join(f'nats://127.0.0.1:{port}' for port in clients)], s3.variables)
            for i in range(3)]

    def close(self):
        for process in self.daemons + self.servers:
            process.kill()

    def revive(self):
        """A daemon also ends by itself if NATS is away when it starts."""
        for process in self.servers + self.daemons:
            if process.process.poll() is not None:
                process.start()

    def leader(self, stream):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for i, port in enumerate(self.monitors):
            with contextlib.suppress(OSError, KeyError):
                page = json.load(opener.open(f'http://127.0.0.1:{port}/jsz?streams=1', timeout=5))
                for detail in page['account_details'][0]['stream_detail']:
                    if detail['name'] == stream and detail['cluster']['leader'] == str(i):
                        return self.servers[i]
        return None

    def ask(self, *words):
        """The JSON lines of a `jobs` command, from whichever daemon gives them."""
        for _ in range(120):
            done = subprocess.run([BINARY, 'jobs', *words, '--json', '--server',
                                   random.choice(self.addresses)], capture_output=True, timeout=300)
            if done.returncode == 0 or done.stdout and not done.stderr:
                return [json.loads(line) for line in done.stdout.splitlines()]
            time.sleep(0.5)
            self.revive()
        raise TimeoutError(done.stderr)


def expected_answers():
    """For each kind and level: the figures, and the bytes of the output."""
    answers = {}
    for level, (kind, (_, words, extension)) in itertools.product(LEVELS, KINDS.items()):
        name = wav(tone((level, 1), gains=(0,)), f'{level}.wav'[1:])
        pathlib.Path(f'out.{extension}').unlink(missing_ok=True)
        done = subprocess.run([BINARY, kind, name, *words, '--json'], stdout=subprocess.PIPE)
        output = pathlib.Path('out.' + extension).read_bytes() if extension else None
        answers[kind, level] = figures(json.loads(done.stdout)), output
    return answers


def figures(result):
    result = result['files'][0] if 'files' in result else result
    assert 'error' not in result, result
    return {key: value for key, value in result.items() if key not in ('input', 'output')}


def survive(farm, batches, count):
    """Submits and kills by turns until all jobs have ended. Returns the kills."""
    ended, kills = {}, collections.Counter()
    victims = itertools.cycle(['KV_loudmill', 'daemon', 'loudmill_work', 'daemon'])
    last_end = time.monotonic()
    while len(ended) < count:
        assert time.monotonic() < last_end + 600, f'{count - len(ended)} jobs never ended'
        if batches:
            farm.ask('submit', *batches.pop())
            victim = next(victims)
            process = random.choice(farm.daemons) if victim == 'daemon' else farm.leader(victim)
            if process:
                process.kill()
                kills[victim] += 1
        time.sleep(2)
        farm.revive()
        for job in farm.ask('list'):
            if job['state'] in ENDED or job['id'] in ended:
                if job['id'] not in ended:
                    last_end = time.monotonic()
                end = job['state'], job.get('end_time')
                assert ended.setdefault(job['id'], end) == end, ('it ended twice', job)
    assert len(farm.ask('list')) == count
    return kills


def run(number, options, s3, answers, inputs):
    folder = f'out/{number}'
    batches = []
    for half, (kind, (words, _, _)) in itertools.product(range(2), KINDS.items()):
        batches.append([kind, *inputs[half::2], '--idempotency-key', f'{kind}{half}',
                        *(word.format(f's3://media/{folder}/{kind}') for word in words)])
    start = time.monotonic()
    with contextlib.closing(Farm(options.nats, s3)) as farm:
        kills = survive(farm, batches, len(inputs) * len(KINDS))
        jobs = farm.ask('list')
        assert all(job['state'] == 'SUCCEEDED' for job in jobs), [
            job for job in jobs if job['state'] != 'SUCCEEDED'][:3]
        for batch in sorted({job['batch_id'] for job in jobs}):
            members = [job for job in jobs if job['batch_id'] == batch]
            for job, result in zip(members, farm.ask('result', batch), strict=True):
                stem = pathlib.PurePath(job['input']).stem
                wanted, output = answers[job['kind'], LEVELS[int(stem) % len(LEVELS)]]
                assert figures(result) == wanted, (result, wanted)
                key = f'{folder}/{job["kind"]}/{stem}.{KINDS[job["kind"]][2]}'
                assert output is None or s3.get(key) == output, key
    print(f'run {number}: {len(jobs)} jobs right in {time.monotonic() - start:.0f} s;',
          sum(job['attempts'] > 1 for job in jobs), 'started again; killed', dict(kills), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--runs', type=int, default=1)
    parser.add_argument('--jobs', type=int, default=1000)
    parser.add_argument('--nats', default='/usr/sbin/nats-server', type=os.path.abspath)
    options = parser.parse_args()
    assert MINIO, NO_MINIO
    for number in range(1, options.runs + 1):
        work = tempfile.mkdtemp(prefix='chaos')
        with contextlib.chdir(work), S3() as s3:
            answers = expected_answers()
            inputs = [s3.put(f'in/{i}.wav', f'{LEVELS[i % len(LEVELS)]}.wav'[1:])
                      for i in range(options.jobs // len(KINDS))]
            try:
                run(number, options, s3, answers, inputs)
            except BaseException:
                print('The logs are in', work, file=sys.stderr)
                raise
        shutil.rmtree(work)


if __name__ == '__main__':
    main()
