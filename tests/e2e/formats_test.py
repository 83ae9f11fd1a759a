"""Every container and codec gives the audio that went into it."""
import pathlib
import struct

import numpy as np

import support
from support import DATA, ffmpeg, mill, report, samples, tone, wav

VIDEO = ['-f', 'lavfi', '-i', 'color=s=720x576:r=25:d=2', '-map', '1', '-map', '0']
STREAMS = DATA / 'formats'
FRAMES = 96000


def encode(source, outputs):
    """One run of FFmpeg; `outputs` maps each name to its flags."""
    ffmpeg('-i', source, *[word for name, flags in outputs.items()
                           for word in [*flags.split(), name]])
    return list(outputs)


def read(path):
    return pathlib.Path(path).read_bytes()


def write(path, *parts):
    pathlib.Path(path).write_bytes(b''.join(parts))
    return path


def integrated(result):
    return result['loudness']['integrated_lufs']


def properties(path):
    track = report('inspect', path)[0]['tracks'][0]
    return {each['name']: each['value'] for each in track['properties']}


class WrappingTest(support.TestCase):
    def test_lossless_audio_has_the_same_figures_in_any_wrapping(self):
        ffmpeg('-i', wav(tone((-20, 2), gains=(0, -3))), '-c:a', 'pcm_s24le', 'a.wav')
        ffmpeg('-i', 'a.wav', *VIDEO, '-c:v', 'mpeg2video', '-c:a', 'pcm_s24le', 'a.mxf')
        names = ['a.mxf'] + encode('a.wav', {
            'a.flac': '', 'flac.oga': '', 'flac.mka': '-c:a flac', 'a.wv': '',
            'alac.m4a': '-c:a alac', 'alac.caf': '-c:a alac',
            'a.aiff': '-c:a pcm_s24be', 'a.caf': '-c:a pcm_f32be',
            'a.w64': '-c:a pcm_s32le', 'a.mov': '-c:a pcm_s24be',
            'pcm.mka': '-c:a pcm_s24le', 'a.ts': '-c:a s302m -strict -2',
            'rf64.wav': '-c:a pcm_s24le -rf64 always -write_bext 1'})
        wanted, *results = report('measure', 'a.wav', *names)
        for result in results:
            with self.subTest(result['input']):
                self.assertEqual(result['loudness'], wanted['loudness'])
                self.assertEqual(result['audio']['frames'], str(FRAMES))
                self.assertNotIn('warnings', result)
        for name in 'a.flac', 'alac.m4a':
            mill('decode', name, '-o', name + '.wav')
            self.assertTrue(np.array_equal(samples(name + '.wav'), samples('a.wav')))

    def test_priming_and_padding_are_trimmed_to_the_sample(self):
        signal = np.cumsum(np.random.default_rng(6).normal(size=(FRAMES, 2)), 0)
        signal = (signal[16:] - signal[:-16])[:90000] / 60
        for name in encode(wav(signal), {
                'a.mp3': '-q:a 0', 'a.opus': '-b:a 256k', 'a.ogg': '-q:a 8',
                'a.webm': '-b:a 256k', 'a.m4a': '-b:a 256k',
                'opus.mp4': '-c:a libopus -b:a 256k'}):
            with self.subTest(name):
                mill('decode', name, '-o', name + '.wav')
                decoded = samples(name + '.wav')
                self.assertEqual(len(decoded), len(signal))
                self.assertLess(np.std(decoded - signal), 0.15 * np.std(signal))

    def test_the_packet_table_of_caf_is_applied(self):
        ffmpeg('-i', wav(tone((-23, 2))), '-c:a', 'alac', 'a.caf')
        data = bytearray(read('a.caf'))
        struct.pack_into('>qii', data, data.index(b'pakt') + 20, 90000, 2112, 1)
        result, = report('measure', write('a.caf', data))
        self.assertEqual(result['audio']['frames'], '90000')

    def test_lossy_codecs_are_found_by_content_in_files_and_pipes(self):
        cases = {'a.aac': ('', 'aac'), 'a.latm': ('-c:a aac', 'aac'),
                 'a.ac3': ('-dialnorm -23', 'ac3'),
                 'a.eac3': ('-dialnorm -23', 'eac3'),
                 'a.mp2': ('', 'mp2'), 'mp2.ts': ('', 'mp2'), 'a.mpg': ('', 'mp2'),
                 'adts.ts': ('-c:a aac', 'aac'),
                 'a.m2ts': ('-c:a ac3 -dialnorm -23', 'ac3'),
                 'latm.ts': ('-c:a aac -mpegts_flags latm', 'aac'),
                 'aac.mkv': ('-c:a aac', 'aac'),
                 'eac3.mp4': ('-c:a eac3 -dialnorm -23', 'eac3'),
                 'mp3.wav': ('-c:a mp3 -q:a 0', 'mp3'),
                 'alaw.wav': ('-c:a pcm_alaw', 'pcm_alaw')}
        names = encode(wav(tone((-23, 4))),
                       {name: flags for name, (flags, _) in cases.items()})
        for name, result in zip(names, report('measure', *names)):
            with self.subTest(name):
                self.assertEqual(result['audio']['codec'], cases[name][1])
                self.assertAlmostEqual(integrated(result), -23, delta=0.3)
                self.assertNotIn('warnings', result)
                if name in ('a.ac3', 'a.latm', 'adts.ts', 'aac.mkv', 'eac3.mp4'):
                    piped, = report('measure', '-', stdin=read(name))
                    self.assertEqual({**piped, 'input': name}, result)

    def test_surround_channels_keep_their_positions(self):
        source = wav(tone((0, 3), gains=(-28, -28, -24, -200, -30, -30)), mask=0x3f)
        names = encode(source, {
            'a.flac': '', 'a.ac3': '-dialnorm -23', 'a.m4a': '-b:a 640k',
            'a.opus': '', 'a.ogg': '-q:a 8', 'a.mov': '-c:a alac'})
        for result in report('measure', *names):
            with self.subTest(result['input']):
                self.assertEqual(result['audio']['channels'],
                                 ['L', 'R', 'C', 'LFE', 'Ls', 'Rs'])
                self.assertNotIn('warnings', result)
                self.assertAlmostEqual(integrated(result), -23, delta=0.3)

    def test_film_order_is_kept(self):
        film = wav(tone((0, 2), gains=(-28, -24, -28, -30, -30, -6)), mask=0x3f)
        names = encode(film, {'a.caf': '', 'a.aiff': '', 'a.mov': '-c:a pcm_s16le'})
        # From the layout tag MPEG_5_1_A, or a bitmap, to MPEG_5_1_C.
        for name in names:
            data = bytearray(read(name))
            at = data.index(b'CHAN' if name == 'a.aiff' else b'chan')
            struct.pack_into('>I', data, at + (12 if name == 'a.caf' else 8), 123 << 16 | 6)
            write(name, data)
        for result in report('measure', *names):
            self.assertAlmostEqual(integrated(result), -23, delta=0.1, msg=result['input'])

    def test_the_links_of_an_opus_chain_are_each_trimmed(self):
        ffmpeg('-i', wav(tone((-23, 1))), 'a.opus', '-ac', 1, 'b.opus')
        result, = report('measure', write('chain', read('a.opus'), read('b.opus')))
        self.assertEqual(result['audio']['frames'], '96000')
        self.assertEqual(result['audio']['changes'][0]['channels'], ['C'])

    def test_dialnorm_is_reported_and_not_applied(self):
        names = encode(wav(tone((-23, 2))),
                       {'a.ac3': '-dialnorm -12', 'a.eac3': '-dialnorm -12'})
        for result in report('measure', *names):
            self.assertAlmostEqual(integrated(result), -23, delta=0.1)
            self.assertEqual(result['declared'], [
                {'source': 'dialnorm', 'loudness': {'dialogue_lufs': -12}}])


class AacTest(support.TestCase):
    def test_he_aac_v2_is_the_same_however_it_is_signalled(self):
        for name, signalling in [
                ('he-v2.adts', 'implicit'), ('he-v2.adif', 'implicit'),
                ('he-v2-hierarchical.loas', 'explicit, hierarchical'),
                ('he-v2-compatible.loas', 'explicit, backward-compatible')]:
            with self.subTest(name):
                result, = report('measure', STREAMS / name)
                self.assertEqual(result['audio']['sample_rate'], 48000)
                self.assertEqual(result['audio']['channels'], ['L', 'R'])
                self.assertNotIn('changes', result['audio'])
                self.assertLessEqual(
                    {'profile': 'HE-AAC v2', 'level': '2',
                     'sbr_signalling': signalling, 'ps_signalling': signalling}.items(),
                    properties(STREAMS / name).items())

    def test_mono_he_aac_is_not_doubled(self):
        path = STREAMS / 'he-mono.adts'
        mill('decode', path, '-o', 'out.wav')
        self.assertEqual(report('measure', path)[0]['audio']['channels'], ['C'])
        np.testing.assert_allclose(samples('out.wav', 1), samples(path)[:, :1], atol=1e-5)
        self.assertEqual(properties(path)['profile'], 'HE-AAC')

    def test_the_frame_length_of_latm_comes_from_its_configuration(self):
        for name, length in ('ld.loas', 512), ('eld-480.loas', 480):
            result, = report('measure', STREAMS / name)
            frames = int(result['audio']['frames'])
            self.assertEqual(frames % length, 0)
            self.assertAlmostEqual(frames, 24000, delta=3 * length)

    def test_usac_in_loas_and_in_a_transport_stream(self):
        path = STREAMS / 'usac-768.loas'
        raw, wrapped = report('measure', path, write('a.ts', in_ts(read(path))))
        self.assertEqual(raw['audio']['codec'], 'usac')
        self.assertIn('USAC (audio object type 42)', properties(path).values())
        self.assertEqual(raw['audio']['frames'], str(40 * 768))
        self.assertEqual(wrapped['loudness'], raw['loudness'])

    def test_the_codec_may_change_inside_loas(self):
        parts = [STREAMS / name for name in ('ld.loas', 'usac-768.loas', 'ld.loas')]
        *alone, whole = report('measure', *parts, write('a', *map(read, parts)))
        self.assertEqual(int(whole['audio']['frames']),
                         sum(int(part['audio']['frames']) for part in alone))


def in_ts(loas):
    """LOAS in the tables of a LATM stream that FFmpeg wrote."""
    ffmpeg('-i', wav(tone((-23, 0.1))), '-c:a', 'aac', '-mpegts_flags', 'latm', 'm.ts')
    packets = [read('m.ts')[:3 * 188]]
    pes = struct.pack('>IH3B', 0x1c0, len(loas) + 3, 0x80, 0, 0) + loas
    for count, at in enumerate(range(0, len(pes), 182)):
        body = pes[at:at + 182]
        packets.append(
            struct.pack('>BHBBB', 0x47, 0x100 if at else 0x4100, 0x30 | count % 16,
                        183 - len(body), 0) + b'\xff' * (182 - len(body)) + body)
    return b''.join(packets)


class ChangeTest(support.TestCase):
    def test_a_change_of_layout_or_rate_is_one_measurement(self):
        kinds = {'ac3': '', 'aac': '-b:a 320k', 'latm': '-c:a aac -b:a 320k'}
        surround = wav(tone((0, 4), gains=(-20, -20, -200, -200, -200, -200)), mask=0x3f)
        encode(surround, {'a.' + kind: flags for kind, flags in kinds.items()})
        encode(wav(tone((-26, 4), rate=32000), rate=32000),
               {'b.' + kind: flags for kind, flags in kinds.items()})
        for result in report('measure', *[
                write(kind, read('a.' + kind), read('b.' + kind)) for kind in kinds]):
            with self.subTest(result['input']):
                self.assertAlmostEqual(integrated(result), -22.04, delta=0.3)
                change, = result['audio']['changes']
                self.assertAlmostEqual(change['time_seconds'], 4, delta=0.05)
                self.assertEqual(change['channels'], ['L', 'R'])
                self.assertEqual(change['sample_rate'], 32000)
                self.assertIn('changes to L R at 32000 Hz', str(result['warnings']))


class BadInputTest(support.TestCase):
    def errors(self, *names):
        return {each['input']: each.get('error', {})
                for each in report('measure', *names, status=3)}

    def test_a_file_that_states_its_length_and_was_cut_is_an_error(self):
        names = encode(wav(tone((-23, 3))), {
            'a.flac': '', 'a.aiff': '', 'a.w64': '', 'a.mka': '', 'a.caf': '',
            'a.mov': '-c:a pcm_s16le -movflags +faststart'})
        for name in names:
            write(name, read(name)[:len(read(name)) * 3 // 4])
        for name, error in self.errors(*names).items():
            self.assertEqual(error.get('code'), 'DATA_LOSS', name)
            self.assertRegex(error['message'], name + r'.*byte \d+')

    def test_damage_fails_lossless_audio_and_mutes_lossy_audio(self):
        for name in encode(wav(tone((-23, 3))), {'a.flac': '', 'a.ac3': ''}):
            data = bytearray(read(name))
            data[len(data) // 2 + 99] ^= 0x10
            write('bad-' + name, data)
        whole, muted, failed = report('measure', 'a.ac3', 'bad-a.ac3', 'bad-a.flac', status=3)
        self.assertEqual(muted['audio']['frames'], whole['audio']['frames'])
        self.assertIn('1 of 94 frames could not be decoded', str(muted['warnings']))
        self.assertEqual(failed['error']['code'], 'DATA_LOSS')

    def test_tags_around_a_raw_stream_are_not_damage(self):
        before = b'ID3\4\0\0\0\1\0\0' + bytes(1 << 14)
        names = encode(wav(tone((-23, 2))), {'a.aac': '', 'a.mp2': '', 'a.flac': ''})
        tagged = [write('t' + name, before, read(name), b'TAG' + b' ' * 125) for name in names]
        for plain, result in zip(report('measure', *names), report('measure', *tagged)):
            self.assertEqual({**result, 'input': plain['input']}, plain)

    def test_a_concat_list_opens_nothing(self):
        encode(wav(tone((-23, 1))), {'a.ts': ''})
        write('list.txt', b'ffconcat version 1.0\nfile a.ts\n')
        write('noise', np.random.default_rng(6).bytes(200000))
        for error in self.errors('list.txt', 'noise').values():
            self.assertIn('not a media file', error['message'])

    def test_an_encrypted_track_says_so(self):
        key = '-encryption_scheme cenc-aes-ctr -encryption_key %s -encryption_kid %s'
        encode(wav(tone((-23, 1))), {'a.mp4': key % ('1' * 32, '2' * 32), 'a.ts': ''})
        data = bytearray(read('a.ts'))
        for at in range(0, len(data), 188):
            if data[at + 1] & 0x1f == 1:  # PID 0x100.
                data[at + 3] |= 0x80
                data[at + 20:at + 188] = bytes(168)
        for error in self.errors('a.mp4', write('a.ts', data)).values():
            self.assertEqual(error['code'], 'UNIMPLEMENTED')
            self.assertIn('encrypted', error['message'])

    def test_encrypted_mxf_says_so(self):
        ffmpeg('-i', wav(tone((-23, 1))[:, :1]), '-f', 'mxf_opatom', 'a.mxf')
        data = bytearray(read('a.mxf'))
        first_essence_container = slice(108, 124)
        self.assertEqual(data[first_essence_container][:5].hex(), '060e2b3404')
        data[first_essence_container] = bytes.fromhex('060e2b34040101070d010301020b0100')
        self.assertIn('encrypted', self.errors(write('b.mxf', data))['b.mxf']['message'])

    def test_channels_that_only_a_frame_tells_of_can_be_named(self):
        path = support.DATA / 'bsac/5.1.m4a'
        whole, = report('measure', path)
        named, = report('measure', path, '--channels', 'L,R,C,LFE,Ls,Rs')
        self.assertEqual(named['loudness'], whole['loudness'])

    def test_an_object_type_that_we_lack_is_refused_by_name_and_number(self):
        ffmpeg('-i', wav(tone((-23, 1))), 'a.m4a')
        config = bytes.fromhex('119056e500')
        write('celp', read('a.m4a').replace(config, bytes.fromhex('4408800000')))
        write('sls', read('a.m4a').replace(config, bytes.fromhex('f8a6400000')))
        errors = self.errors('celp', 'sls')
        self.assertIn('CELP (audio object type 8)', errors['celp']['message'])
        self.assertIn('SLS (audio object type 37)', errors['sls']['message'])
        self.assertEqual({error['code'] for error in errors.values()}, {'UNIMPLEMENTED'})

    def test_a_video_without_audio_says_so(self):
        ffmpeg('-f', 'lavfi', '-i', 'color=d=0.2', '-c:v', 'mpeg4', 'a.mkv')
        self.assertIn('no audio track', self.errors('a.mkv')['a.mkv']['message'])


if __name__ == '__main__':
    support.main()
