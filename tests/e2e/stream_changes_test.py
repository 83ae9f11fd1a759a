"""What FFmpeg's demuxers and decoders do not tell of, or not plainly."""
import os
import pathlib
import random

import numpy as np

import support
from support import ffmpeg, report, tone, wav


def read(path):
    return pathlib.Path(path).read_bytes()


def write(path, *parts):
    pathlib.Path(path).write_bytes(b''.join(parts))
    return path


def encode(signal, outputs, rate=48000):
    """One run of FFmpeg, with flags and names as on its command line."""
    ffmpeg('-i', wav(signal, rate=rate), *outputs.split())


class ChangeTest(support.TestCase):
    def test_a_chain_is_its_links_one_after_another(self):
        # Speech is what the Opus decoder holds back. Bit-exact files all have
        # the same serial number.
        kinds = {'ogg': '', 'oga': '-sample_fmt %s', 'opus': '-b:a 8k -application voip',
                 'same.opus': '-fflags +bitexact'}
        for link, gains, width in ('a', (0, 0), 's16'), ('b', (-6,), 's32'):
            encode(tone((-23, 1), gains=gains), ' '.join(
                f"{flags.replace('%s', width)} {link}.{kind}" for kind, flags in kinds.items()))
        for kind in kinds:
            with self.subTest(kind):
                a, b = read('a.' + kind), read('b.' + kind)
                result, = report('measure', write('chain', a, b, a))
                self.assertEqual(
                    [(change['time_seconds'], change['channels'])
                     for change in result['audio']['changes']], [(1, ['C']), (2, ['L', 'R'])])
                self.assertEqual(result['audio']['frames'], '144000')

    def test_a_vorbis_clip_of_one_page_or_more_has_its_length(self):
        noise = np.random.default_rng(4).normal(size=(70000, 2)) * 0.1
        for frames in 700, 4000, 20001, 70000:
            encode(noise[:frames], '-q:a 0 a.ogg')
            self.assertEqual(report('measure', 'a.ogg')[0]['audio']['frames'], str(frames))

    def test_a_chain_may_change_its_codec_and_rate(self):
        encode(tone((-23, 1)), 'a.opus a.oga')
        encode(tone((-23, 1), rate=44100), 'a.ogg', 44100)
        chain = read('a.ogg') + read('a.opus') + read('a.oga') + read('a.ogg')
        for result in report('measure', write('chain', chain), '-', stdin=chain):
            self.assertAlmostEqual(result['audio']['duration_seconds'], 4, delta=1e-6)
            self.assertAlmostEqual(result['loudness']['integrated_lufs'], -23, delta=0.2)

    def test_headers_that_come_twice_are_no_fault(self):
        encode(tone((-23, 1)), 'a.ogg a.opus a.oga')
        for kind in 'ogg', 'opus', 'oga':
            link = read('a.' + kind)
            pages = link.split(b'OggS')
            headers = b'OggS'.join(page for page in pages if not any(page[2:10]))
            result, = report('measure', write('twice', headers, link))
            self.assertEqual((result['audio']['frames'], result.get('warnings')), ('48000', None), kind)

    def test_a_link_that_is_cut_anywhere_is_told_of_and_hides_no_other(self):
        encode(np.random.default_rng(5).normal(size=(3 * 48000, 2)) * 0.1, 'a.ogg')
        link = read('a.ogg')
        cuts = 100, 2000, len(link) // 2, len(link) - 9
        for result in report('measure', *[write(str(cut), link, link[:cut], link) for cut in cuts]):
            self.assertIn(f'link that starts at byte {len(link)}', str(result['warnings']))
            self.assertGreaterEqual(result['audio']['duration_seconds'], 6)

    def test_a_new_header_or_rate_in_side_data_is_followed(self):
        codecs = 'aac', 'pcm_s16le', 'adpcm_swf', 'mp3'
        for link, gains, rate in ('a', (0, 0), 44100), ('b', (0,), 22050):
            encode(tone((-23, 1), gains=gains, rate=rate),
                   ' '.join(f'-c:a {codec} {link}-{codec}.flv' for codec in codecs), rate)
        file_header_bytes = 13
        for result in report('measure', *[
                write(codec, read(f'a-{codec}.flv'), read(f'b-{codec}.flv')[file_header_bytes:])
                for codec in codecs]):
            with self.subTest(result['input']):
                change, = result['audio']['changes']
                self.assertEqual((change['sample_rate'], change['channels']), (22050, ['C']))
                self.assertAlmostEqual(result['audio']['duration_seconds'], 2, delta=0.2)

    def test_audio_that_goes_on_in_another_track_or_codec_is_followed(self):
        encode(tone((-23, 2)), 'a.ts -c:a ac3 codec.ts -mpegts_start_pid 512 track.ts')
        for name in 'codec.ts', 'track.ts':
            result, = report('measure', write('both', read('a.ts'), read(name)))
            self.assertAlmostEqual(result['audio']['duration_seconds'], 4, delta=0.05)

    def test_audio_that_starts_after_the_scan_has_its_own_name(self):
        ffmpeg('-f', 'lavfi', '-i', 'color=s=32x32:d=14', '-itsoffset', 12,
               '-i', wav(tone((-23, 1))), 'a.ts')
        self.assertEqual(report('measure', 'a.ts')[0]['audio']['codec'], 'mp2')

    def test_stereo_speex_is_not_noise(self):
        encode(tone((-23, 2), rate=16000), 'a.spx', 16000)
        loudness = report('measure', 'a.spx')[0]['loudness']
        self.assertAlmostEqual(loudness['integrated_lufs'], -23, delta=0.5)


class DamageTest(support.TestCase):
    def test_what_a_demuxer_skips_fails_lossless_audio_and_is_told_of_lossy_audio(self):
        noise = np.random.default_rng(2).normal(size=(3 * 48000, 2)) * 0.1
        clusters = '-cluster_time_limit 1000 -c:a'
        encode(noise, f'a.oga {clusters} pcm_s16le a.mka b.ogg {clusters} ac3 b.mka')
        for name in 'a.oga', 'a.mka', 'b.ogg', 'b.mka':
            for share in 0.5, 0.8:  # In a middle page or cluster, and in the last.
                with self.subTest(name=name, share=share):
                    data = bytearray(read(name))
                    at, count = int(len(data) * share), len(data) // 16
                    data[at:at + count] = bytes(count)
                    is_lossless = name[0] == 'a'
                    result, = report('measure', write('bad', data), status=3 * is_lossless)
                    if is_lossless:
                        self.assertEqual(result['error']['code'], 'DATA_LOSS')
                    else:
                        self.assertIn('near byte', str(result['warnings']))

    def test_damage_after_the_audio_is_no_loss(self):
        encode(tone((-23, 1)), '-c:a flac a.mka')
        data = read('a.mka')
        cues = data.rindex(bytes.fromhex('1c53bb6b'))
        whole, *others = report('measure', 'a.mka', write('tail', data, bytes(999)),
                                write('cues', data[:cues], bytes(len(data) - cues)))
        for result in others:
            self.assertEqual(result['loudness'], whole['loudness'])

    def test_a_parser_gives_up_at_the_limit_of_a_packet(self):
        encode(tone((-23, 1)), 'a.ac3 a.mp3 a.flac')
        for name in 'a.ac3', 'a.mp3', 'a.flac':
            os.truncate(name, 1 << 28)
            message = report('measure', name, '--limit', 'packet-bytes=1M',
                             status=3)[0]['error']['message']
            self.assertIn("'packet-bytes'", message)
            self.assertLess(int(message.split()[1]), 1 << 26)

    def test_mutated_files_give_a_figure_or_an_error(self):
        encode(tone((-23, 0.5))[:, :1], 'a.ts -f mxf_opatom a.mxf a.mka a.ogg a.flac a.mp3 a.ac3')
        chance = random.Random(12)
        names = []
        for seed in sorted(pathlib.Path().glob('a.*')):
            for _ in range(20):
                data = bytearray(read(seed))
                for _ in range(chance.choice([1, 4, 16])):
                    at = chance.randrange(min(len(data), chance.choice([100, 6000])))
                    data[at:at + 4] = chance.choice([chance.randbytes(4), b'\x7f\xff\xff\xff'])
                names.append(write(f'{len(names)}-{seed}', data))
        results = report('measure', *names, status=3)
        self.assertEqual(len(results), len(names))
        self.assertLessEqual({result['error']['code'] for result in results if 'error' in result},
                             {'INVALID_ARGUMENT', 'DATA_LOSS', 'UNIMPLEMENTED', 'OUT_OF_RANGE'})


if __name__ == '__main__':
    support.main()
