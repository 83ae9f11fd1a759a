"""Audio that is missing never passes, and a sound file raises no alarm."""
import os
import pathlib
import struct

import numpy as np

import support
from support import ffmpeg, mill, report, tone, wav

LIVE = '--profile', 'ebu-r128-live'
FRAGMENTS = '-movflags empty_moov+delay_moov -frag_duration 500000'


def read(path):
    return pathlib.Path(path).read_bytes()


def write(path, *parts):
    pathlib.Path(path).write_bytes(b''.join(parts))
    return path


def encode(outputs, seconds=6):
    ffmpeg('-i', wav(tone((-23, seconds))), *[
        word for name, flags in outputs.items() for word in [*flags.split(), name]])
    return list(outputs)


def id3(body):
    return b'ID3\4\0\0' + bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0)) + body


def ape(body, header=True):
    def end(flags):
        return b'APETAGEX' + struct.pack('<4I8x', 2000, len(body) + 32, 1, flags << 29)
    return end(5) + body + end(4) if header else body + end(0)


class MissingAudioTest(support.TestCase):

    def assertNonePasses(self, names, harm):
        for result in report('check', *names, *LIVE):
            self.assertNotIn('warnings', result)
        harmed = [write(f'{label}-{name}', data) for name in names
                  for label, data in harm(read(name)).items()]
        write('empty')
        for result in report('check', *harmed, 'empty', *LIVE, status=3):
            with self.subTest(result['input']):
                if 'error' not in result:
                    findings = result['compliance'].get('findings', [])
                    self.assertIn('damage', [each['rule'] for each in findings])

    def test_zeros_in_the_middle_or_to_the_end(self):
        def harm(data):
            return {f'{start}-{end}': data[:len(data) * start // 100].ljust(
                len(data) * end // 100, b'\0') + data[len(data) * end // 100:]
                for start, end in [(40, 60), (60, 100), (73, 100)]}
        self.assertNonePasses(encode({
            'a.m4a': '-movflags +faststart', 'fragments.mp4': FRAGMENTS,
            'ac3.mp4': '-c:a ac3 -dialnorm -23 ' + FRAGMENTS, 'a.mka': '-c:a aac', 'a.webm': '',
            'a.mp3': '', 'bare.mp3': '-write_xing 0', 'a.mp2': '', 'a.aac': '',
            'a.latm': '-c:a aac', 'a.ac3': '-dialnorm -23', 'a.dts': '-strict -2',
            'a.flv': '-c:a aac', 'a.avi': '-c:a pcm_s16le', 'a.mpg': '', 'a.opus': '',
            'a.wma': '', 'mp2.wav': '-c:a mp2', 'a.flac': ''}), harm)

    def test_a_cut_in_any_file_that_states_its_length(self):
        self.assertNonePasses(encode({
            'alaw.wav': '-c:a pcm_alaw', 'adpcm.wav': '-c:a adpcm_ms', 'a.au': '',
            'ima.aifc': '-c:a adpcm_ima_qt', 'a.avi': '-c:a pcm_s16le', 'mp3.avi': '',
            'a.flv': '-c:a aac', 'a.mp3': '', 'a.wma': '', 'a.opus': '', 'a.wv': '',
            'a.mka': '-c:a aac'}), lambda data: {
                share: data[:len(data) * share // 100] for share in (31, 75)})

    def test_a_cut_between_fragments_that_an_index_lists(self):
        self.assertNonePasses(encode({'a.mp4': '-movflags dash+global_sidx -frag_duration 500000'}),
                              lambda data: {'cut': data[:data.index(b'moof', len(data) // 2) - 4]})

    def test_a_cut_wave_file_whose_form_size_was_mended(self):
        self.assertNonePasses([wav(tone((-23, 4)))], lambda data: {
            'cut': b'RIFF' + struct.pack('<I', 800036) + data[8:800044]})

    def test_a_stem_that_ends_early(self):
        stems = wav(tone((-23, 4), gains=[0]), 'L.wav'), wav(tone((-23, 3), gains=[0]), 'R.wav')
        result, = report('check', *stems, '--channels', 'L,R', *LIVE, status=1)
        self.assertIn('damage', [each['rule'] for each in result['compliance']['findings']])

    def test_a_hole_in_a_raw_stream_keeps_its_length(self):
        for name in encode({'a.ac3': '', 'a.mp2': ''}):
            data = read(name)
            holed = write('holed', data[:50000], bytes(40000), data[90000:])
            whole, result = report('measure', name, holed)
            self.assertAlmostEqual(result['audio']['duration_seconds'],
                                   whole['audio']['duration_seconds'], delta=0.04)


class SoundFileTest(support.TestCase):

    def test_tags_after_and_between_frames_change_nothing(self):
        picture = np.random.default_rng(3).bytes(60000)
        for name in encode({'a.mp2': '', 'a.mp3': '-write_xing 0 -id3v2_version 0',
                            'a.ac3': '-dialnorm -23', 'a.aac': '', 'a.wv': ''}, seconds=1):
            data = read(name)
            cases = [(data, data + ape(picture) + b'TAG' + bytes(125))]
            if name != 'a.wv':
                stamp = id3(b'PRIV' + bytes(59))
                cases.append((data + data, stamp + data + stamp + data))
            for plain, tagged in cases:
                wanted, result = report('measure', write('a', plain), write('b', tagged))
                self.assertEqual({**result, 'input': 'a'}, wanted, name)

    def test_a_capture_may_start_and_end_in_mid_frame(self):
        names = encode({'a.mp2': '', 'a.ac3': '-dialnorm -23', 'a.aac': '', 'a.dts': '-strict -2'})
        for result in report('check', *[write(name, read(name)[1001:-1001]) for name in names], *LIVE):
            self.assertNotIn('warnings', result)

    def test_files_that_were_written_to_a_pipe_state_no_length(self):
        source = wav(tone((-23, 2)))
        names = [write(kind, ffmpeg('-i', source, '-c:a', codec, '-f', kind, '-').stdout)
                 for kind, codec in [('wav', 'pcm_alaw'), ('au', 'pcm_s16be'), ('avi', 'pcm_s16le'),
                                     ('flv', 'aac'), ('asf', 'wmav2'), ('matroska', 'aac')]]
        for result in report('check', *names, *LIVE):
            self.assertNotIn('warnings', result)

    def test_fragments_beside_reordered_pictures_lack_nothing(self):
        flags = '', '+default_base_moof', '+delay_moov'
        ffmpeg('-f', 'lavfi', '-i', 'testsrc=s=64x48:r=25:d=3', '-i', wav(tone((-23, 3))), *[
            word for more in flags for word in
            f'-c:v libx264 -bf 3 -g 25 -movflags frag_keyframe+empty_moov{more} a{more}.mp4'.split()])
        for result in report('check', *[f'a{more}.mp4' for more in flags], *LIVE):
            self.assertNotIn('warnings', result)

    def test_audio_may_end_before_the_pictures(self):
        names = 'a.mkv', 'a.flv', 'a.avi', 'a.mpg'
        for name in names:
            ffmpeg('-i', wav(tone((-23, 1))), '-f', 'lavfi', '-i', 'color=s=64x64:d=3',
                   '-ar', 44100, name)
        mill('check', *names, *LIVE)

    def test_a_codec_that_we_lack_is_refused_by_name(self):
        data = read(encode({'a.m4a': ''}, seconds=0.1)[0])
        cases = {name: write(kind, data.replace(b'mp4a', kind.encode())) for name, kind in [
            ('AC-4', 'ac-4'), ('MPEG-H', 'mhm1'), ('IAMF', 'iamf'), ('DTS:X', 'dtsx')]}
        flac = bytearray(read(encode({'a.flac': ''}, seconds=0.1)[0]))
        flac[20] |= 1
        flac[21] |= 0xf0
        cases['32-bit FLAC'] = write('flac', flac)
        for name, result in zip(cases, report('measure', *cases.values(), status=3)):
            self.assertEqual(result['error']['code'], 'UNIMPLEMENTED')
            self.assertIn(name, result['error']['message'].split(': ', 1)[1])


class FolderTest(support.TestCase):

    def test_only_what_is_not_media_is_passed_over(self):
        os.mkdir('in')
        noise = np.random.default_rng(4).bytes(5000)
        wav(tone((-23, 1)), 'in/good.wav')
        ffmpeg('-f', 'lavfi', '-i', 'color=s=16x16', '-frames:v', 1, 'in/cover.jpg')
        write('in/cover.heic', b'\0\0\0\x10ftypheic\0\0\0\0')
        write('in/good.pkf', noise)
        write('in/good.xml', b'<delivery/>')
        self.assertEqual(len(report('check', 'in', *LIVE)), 1)
        self.assertEqual(len(report('transcode', 'in', '-o', 'out/')), 1)
        broken = {'garbled.wav': noise, 'unwritten': bytes(5000), 'empty': b'',
                  'tag-alone': id3(bytes(10)) + noise, 'ac4': b'\xac\x40' + noise,
                  'optimfrog': b'OFR ' + noise}
        for name, data in broken.items():
            write('in/' + name, data)
        self.assertEqual({each['input'][3:] for each in report('check', 'in', *LIVE, status=3)
                          if 'error' in each}, set(broken))


if __name__ == '__main__':
    support.main()
