"""Dialogue, findings and live metering, on real audio."""
import base64
import pathlib
import queue

import numpy as np

import grpc_support as rpc
from proto import loudmill_pb2_grpc, monitor_pb2
from support import (DATA, RATE, TestCase, daemon, ffmpeg, main, report, samples,
                     tone, wav)


def clip(name, channels, lufs):
    """A recording in stereo, at a loudness."""
    x = np.tile(samples(DATA / f'analysis/{name}.flac', channels), 2 // channels)
    measured = report('measure', wav(x))[0]['loudness']['integrated_lufs']
    return x * 10 ** ((lufs - measured) / 20)


def check(path, profile, *flags, status=0):
    return report('check', path, '--profile', profile, *flags, status=status)[0]


def findings(result):
    return [(finding['rule'], finding['severity'], finding.get('time_seconds'))
            for finding in result['compliance'].get('findings', [])]


class Dialogue(TestCase):

    def setUp(self):
        super().setUp()
        self.speech = np.tile(clip('speech', 1, -24), (2, 1))
        self.music = clip('music', 2, -16).clip(-0.6, 0.6)
        self.drama = np.vstack([self.music, self.speech, self.music])

    def test_long_form_is_judged_by_its_speech(self):
        result = check(wav(self.drama), 'atsc-a85')
        self.assertEqual(result['compliance']['basis'], 'DIALOGUE')
        lufs = result['loudness']['dialogue_lufs']
        self.assertAlmostEqual(lufs, -24, delta=1)
        self.assertAlmostEqual(result['loudness']['dialogue_percent'], 50, delta=8)
        self.assertAlmostEqual(result['speech'][0]['start_seconds'], 6, delta=0.6)
        self.assertAlmostEqual(result['speech'][-1]['end_seconds'], 18, delta=0.6)
        anchor = bytes([2, round((lufs + 57.75) * 4)])
        self.assertIn(anchor, base64.b64decode(result['boxes']['ludt']))

        advert = check('in.wav', 'atsc-a85-short', status=1)
        self.assertNotIn('dialogue_lufs', advert['loudness'])

    def test_the_format_does_not_matter(self):
        wav(self.drama)
        ffmpeg('-i', 'in.wav', '-ar', 22050, 'low.wav')
        ffmpeg('-i', 'in.wav', '-ar', 96000, 'high.wav')
        surround = np.zeros((len(self.drama), 6))
        surround[:, :2] = np.vstack([self.music, 0 * self.speech, self.music])
        surround[6 * RATE:18 * RATE, 2] = self.speech[:, 0] * np.sqrt(2)
        for result in report('measure', '--dialogue', 'low.wav', 'high.wav',
                             wav(surround, 'surround.wav', mask=0x60f)):
            self.assertAlmostEqual(result['loudness']['dialogue_lufs'], -24,
                                   delta=1)

    def test_music_falls_back_to_the_full_mix_and_says_so(self):
        result = check(wav(self.music * 0.4), 'netflix')
        self.assertEqual(result['compliance']['basis'], 'FULL_MIX')
        self.assertEqual(result['compliance']['limits']['target_lufs'], -24)
        self.assertIn('too little dialogue', result['warnings'][0])

    def test_an_advert_is_held_to_the_dialogue_around_it(self):
        wav(self.drama, 'drama.wav')
        result = check(wav(tone((-22.5, 4))), 'atsc-a85-short', '--programme',
                       'drama.wav', status=1)
        self.assertEqual(findings(result), [('programme', 'FAILURE', None)])
        self.assertTrue(result['compliance']['gain_alone_fixes'])


class Findings(TestCase):

    def test_each_has_its_time_in_the_file_and_the_profile_s_severity(self):
        x = tone((-23, 10), (None, 4), (-23, 30))
        x[5 * RATE + 240:5 * RATE + 244, 0] = 1
        x[20 * RATE:24 * RATE, 1] *= -1
        self.assertEqual(
            findings(check(wav(x), 'ebu-r128', '--start', 2, status=1)),
            [('true_peak', 'FAILURE', 5), ('clipping', 'WARNING', 5.01),
             ('silence', 'WARNING', 10), ('inverted_phase', 'WARNING', 20)])
        pathlib.Path('own.profile').write_text(
            'based_on = ebu-r128\non_true_peak = ignore\non_clipping = ignore\n'
            'max_silence_seconds = 5\non_inverted_phase = fail\n')
        self.assertEqual(findings(check('in.wav', 'own.profile', status=1)),
                         [('inverted_phase', 'FAILURE', 20)])

    def test_dialnorm_must_match(self):
        wav(tone((-27, 4)))
        for dialnorm in -27, -24:
            ffmpeg('-i', 'in.wav', '-dialnorm', dialnorm, f'at{dialnorm}.ac3')
        self.assertEqual(findings(check('at-27.ac3', 'atsc-a85')), [])
        self.assertEqual(
            findings(check('at-24.ac3', 'atsc-a85', status=1)),
            [('loudness', 'FAILURE', None), ('metadata', 'WARNING', None)])
        measured, = report('measure', 'at-24.ac3')
        self.assertEqual(measured['declared'], [
            {'source': 'dialnorm', 'loudness': {'dialogue_lufs': -24}}])
        self.assertIn('dialnorm declares', measured['warnings'][0])
        self.assertNotIn('warnings', report('measure', 'at-24.ac3', '--start', 1)[0])

    def test_line_up_tone_is_left_out_even_after_a_codec(self):
        wav(np.vstack([tone((None, 1), (-18, 8), (None, 0.5)),
                       clip('music', 2, -23)]))
        ffmpeg('-i', 'in.wav', '-b:a', '192k', 'in.m4a')
        for name in 'in.wav', 'in.m4a':
            check(name, 'ebu-r128-live', status=1)
            result = check(name, 'ebu-r128-live', '--skip-lineup')
            self.assertAlmostEqual(result['lineup']['end_seconds'], 9, delta=0.1)


class Monitor(TestCase):

    def readings_while_open(self, first, data):
        """Sends `data`, and waits for 2 s of readings before ending the stream."""
        with daemon() as server, rpc.connect(server) as channel:
            requests = queue.Queue()
            self.addCleanup(requests.put, None)
            requests.put(monitor_pb2.MonitorRequest(**first))
            for at in range(0, len(data), 9973):
                requests.put(monitor_pb2.MonitorRequest(
                    chunk={'data': data[at:at + 9973]}))
            responses = loudmill_pb2_grpc.LoudmillStub(channel).Monitor(
                iter(requests.get, None), timeout=60)
            early = [next(responses) for _ in range(20)]
            requests.put(None)
            return early + list(responses)

    def test_bare_samples_give_the_readings_of_the_file(self):
        x = clip('music', 2, -23)[:2 * RATE]
        *live, last = self.readings_while_open(
            {'raw_pcm': {'sample_rate': RATE, 'channel_count': 2,
                         'sample_format': 'F32'}}, x.astype('<f4').tobytes())
        file, = report('measure', wav(x), '--series')
        self.assertEqual([one.reading.momentary_lufs for one in live],
                         [one.get('momentary_lufs', 0) for one in file['series']])
        self.assertEqual(last.loudness.integrated_lufs,
                         file['loudness']['integrated_lufs'])
        self.assertEqual(last.audio.frames, 2 * RATE)

    def test_coded_streams_are_metered_as_they_arrive(self):
        wav(tone((-23, 4)))
        for name in 'live.aac', 'live.latm', 'live.ts':
            with self.subTest(name):
                ffmpeg('-i', 'in.wav', '-c:a', 'aac', name)
                live = self.readings_while_open({}, pathlib.Path(name).read_bytes())
                self.assertEqual(live[0].audio.channels, ['L', 'R'])
                self.assertAlmostEqual(live[19].reading.momentary_lufs, -23,
                                       delta=0.3)


if __name__ == '__main__':
    main()
