"""No job, good or bad, takes the daemon down or leaves anything behind."""
import concurrent.futures
import ctypes
import os
import pathlib
import re
import resource
import threading

import grpc_support as rpc
from farm_support import metrics
from proto import decode_pb2, jobs_pb2, jobs_pb2_grpc, loudmill_pb2_grpc, measure_pb2
from support import TestCase, daemon, main, report, tone, wav

ROUNDS = 20
JOBS_IN_A_ROUND = 500
LIBC = ctypes.CDLL(None)


def request(**fields):
    return measure_pb2.MeasureRequest(**fields)


def spooling_mp4():
    """An MP4 whose index would come after 9 MiB of media, but never does."""
    return b'\0\0\0\x10ftypisom\0\0\0\0' + (9 << 20).to_bytes(4) + b'mdat' + bytes(
        (9 << 20) - 8)


def obey_permissions():
    """Makes even root's next program subject to files' modes."""
    capbset_drop, dac_override, dac_read_search = 24, 1, 2
    for capability in dac_override, dac_read_search:
        LIBC.prctl(capbset_drop, capability, 0, 0, 0)


class SoakTest(TestCase):

    def prepare(self, channel):
        self.stub = loudmill_pb2_grpc.LoudmillStub(channel)
        self.stored = jobs_pb2_grpc.JobsStub(channel)
        self.good = pathlib.Path(
            wav(tone((-23, 0.5), gains=(0, ), rate=8000), rate=8000)).read_bytes()
        self.spooling = spooling_mp4()
        os.mkfifo('fifo')

    def upload(self, data):
        step = 1 << 20
        chunks = (request(chunk={'data': data[at:at + step]})
                  for at in range(0, len(data), step))
        return rpc.code_of(self.stub.Measure, chunks, timeout=60)

    def by_path(self, path):
        return rpc.code_of(self.stub.Measure, iter([request(media={'path': path})]),
                           timeout=60)

    def vanish(self):
        """Leaves with the upload half done."""
        sent, gone = threading.Event(), threading.Event()

        def requests():
            yield decode_pb2.DecodeRequest(chunk={'data': self.good[:100]})
            sent.set()
            gone.wait()

        call = self.stub.Decode(requests(), timeout=60)
        sent.wait()
        call.cancel()
        gone.set()
        return call.code().name

    def run_job(self, number):
        if number == 0:
            return self.assertNotEqual(self.upload(self.spooling), 'OK')
        job, code = [
            (lambda: self.upload(self.good), 'OK'),
            (lambda: self.by_path('in.wav'), 'OK'),
            (lambda: self.upload(self.good[:30]), 'DATA_LOSS'),
            (lambda: self.by_path('fifo'), 'INVALID_ARGUMENT'),
            (lambda: self.by_path('missing'), 'NOT_FOUND'),
            (lambda: self.by_path('../in.wav'), 'PERMISSION_DENIED'),
            (lambda: self.upload(self.good[:20] + bytes(80)), 'INVALID_ARGUMENT'),
            (self.vanish, 'CANCELLED'),
        ][number % 8]
        self.assertEqual(job(), code, number)

    def run_round(self, pool):
        jobs = [{
            'measure': {
                'media': {
                    'path': path
                }
            }
        } for path in ['in.wav', 'fifo'] * 25]
        batch = self.stored.SubmitJobs(jobs_pb2.SubmitJobsRequest(jobs=jobs)).batch_id
        list(pool.map(self.run_job, range(JOBS_IN_A_ROUND - len(jobs))))
        list(self.stored.WatchJobs(jobs_pb2.WatchJobsRequest(ids=[batch])))

    def usage(self, server):
        rpc.wait_until(lambda: metrics(server)['loudmill_jobs{state="running"}'] == 0)
        self.assertEqual(metrics(server)['loudmill_spool_bytes'], 0)
        status = pathlib.Path(f'/proc/{server.pid}/status').read_text()
        return (int(re.search(r'RssAnon:\s*(\d+)', status)[1]) / 1024,
                len(os.listdir(f'/proc/{server.pid}/fd')))

    def test_ten_thousand_jobs_leave_memory_descriptors_and_spool_flat(self):
        # So that the allocator keeps no freed chunks, behind which a leak could hide.
        allocator = {'MALLOC_ARENA_MAX': '1', 'MALLOC_MMAP_THRESHOLD_': '8192'}
        server = self.enterContext(
            daemon('--state', 'state', '--media-root', '.', '--jobs', 2,
                   '--metrics-listen', '127.0.0.1:0', env=allocator))
        self.prepare(self.enterContext(rpc.connect(server)))
        pool = self.enterContext(concurrent.futures.ThreadPoolExecutor(3))
        usage = []
        for _ in range(ROUNDS):
            self.run_round(pool)
            usage.append(self.usage(server))
        mebibytes, descriptors = zip(*usage)
        print('MiB:', *(f'{it:.1f}' for it in mebibytes), 'descriptors:', *descriptors)
        # SQLite's cache grows to 2 MiB.
        self.assertLess(min(mebibytes[-5:]), min(mebibytes[3:8]) + 3)
        self.assertLessEqual(min(descriptors[-5:]), max(descriptors[:5]))
        self.assertEqual(os.listdir('state/spool'), [])

    def test_an_unreadable_file_fails_only_its_job(self):
        with daemon('--media-root', '.', preexec_fn=obey_permissions) as server:
            self.prepare(self.enterContext(rpc.connect(server)))
            os.chmod(wav(tone((-23, 1)), 'locked.wav'), 0)
            self.assertEqual(self.by_path('locked.wav'), 'PERMISSION_DENIED')
            self.assertEqual(self.by_path('in.wav'), 'OK')

    def test_a_full_disk_fails_only_the_job_that_needs_it(self):
        pathlib.Path('large.mp4').write_bytes(spooling_mp4())
        with daemon() as server:
            resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
            large, small = report('measure', 'large.mp4', wav(tone((-23, 1))),
                                  '--server', server.address, status=3)
            self.assertEqual(large['error']['code'], 'RESOURCE_EXHAUSTED')
            self.assertRegex(large['error']['message'],
                             'large.mp4: .*the spool: cannot write')
            self.assertIn('loudness', small)


if __name__ == '__main__':
    main()
