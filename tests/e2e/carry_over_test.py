"""What `transcode` carries over exactly, and how it names what it cannot."""
import base64
import itertools
import os
import pathlib
import struct
import subprocess

import numpy as np

import support
from support import RATE, ffmpeg, report, samples, tone, wav
from transcode_support import probe, times, transcode

PICTURES = ['-f', 'lavfi', '-i', 'testsrc=s=64x48:r=25:d=3']
QUIETER = '--target', -30


def read(path):
    return pathlib.Path(path).read_bytes()


def write(path, data):
    pathlib.Path(path).write_bytes(data)
    return path


def said(result):
    return ' | '.join(w for w in result.get('warnings', []) if 'dither' not in w)


def chunk(name, body):
    return name + struct.pack('<I', len(body)) + body + bytes(len(body) % 2)


def wave_with(before, after=b'', signal=None):
    plain = read(wav(tone((-20, 2)) if signal is None else signal))
    data = plain.index(b'data')
    return write('in.wav', chunk(b'RIFF', plain[8:data] + before + plain[data:] + after))


def chunks(path):
    data, at, found = read(path), 12, {}
    while at < len(data):
        name, size = struct.unpack_from('<4sI', data, at)
        found[name] = data[at + 8:at + 8 + size]
        at += 8 + size + size % 2
    return found


def box(name, body):
    return struct.pack('>I', len(body) + 8) + name + body


def tags(path):
    info = probe(path, '-show_streams', '-show_format')
    return {key.lower(): value for part in [*info['streams'][:1], info['format']]
            for key, value in part.get('tags', {}).items()}


def png():
    return ffmpeg('-f', 'lavfi', '-i', 'color=s=16x16', '-frames:v', 1, '-c:v', 'png',
                  '-f', 'image2pipe', '-').stdout


class TagTest(support.TestCase):
    def test_tags_cover_and_chapters_go_from_any_format_to_any(self):
        cover = png()
        picture = struct.pack('>II9s6I', 3, 9, b'image/png', 0, 16, 16, 24, 0, len(cover)) + cover
        wanted = {'title': 'Café \U0001f3b5', 'artist': 'Ann', 'album_artist': 'Band',
                  'track': '3/12', 'date': '2026-12-24', 'barcode': '0123'}
        fields = {**wanted, 'CHAPTER000': '00:00:00.000', 'CHAPTER000NAME': 'One',
                  'CHAPTER001': '00:00:00.500', 'CHAPTER001NAME': 'Two',
                  'METADATA_BLOCK_PICTURE': base64.b64encode(picture).decode()}
        ffmpeg('-i', wav(tone((-20, 1))),
               *[a for field in fields.items() for a in ('-metadata', '='.join(field))], 'seed.opus')
        kinds = 'flac', 'mp3', 'm4a', 'opus', 'mka', 'wav'
        for kind in kinds:
            transcode('seed.opus', 'in.' + kind)
        for source, output in itertools.product(kinds, kinds):
            with self.subTest(source=source, output=output):
                result = transcode('in.' + source, 'out.' + output)
                self.assertNotRegex(said(result), 'tags|left out')
                found = tags('out.' + output)
                self.assertEqual({key: found.get(key) for key in wanted}, wanted)
                self.assertTrue(cover in read('out.' + output) or output == 'opus')
                info = probe('out.' + output, '-show_chapters', '-show_streams')
                self.assertEqual(sum(s['disposition']['attached_pic'] for s in info['streams']), 1)
                self.assertEqual([(c['tags']['title'], round(float(c['start_time']), 1))
                                  for c in info['chapters']], [('One', 0), ('Two', 0.5)])

    def test_id3_ape_and_id3v1_keep_their_bytes_but_not_the_old_level(self):
        frames = [name + struct.pack('>IH', len(body), 0) + body for name, body in [
            (b'TIT2', b'\0Tune'), (b'GEOB', b'\0a/b\0\0cues\0\1\2\xff\xfe'), (b'POPM', b'me\0\xc4'),
            (b'TXXX', b'\0replaygain_track_gain\0-3 dB')]]
        item = struct.pack('<II', 3, 0) + b'Mood\0sad'
        ape = item + b'APETAGEX' + struct.pack('<4I8x', 2000, len(item) + 32, 1, 0)
        id3v1 = b'TAGTune'.ljust(127, b'\0') + b'\x11'
        audio = ffmpeg('-i', wav(tone((-20, 1))), '-id3v2_version', 0, '-f', 'mp3', '-').stdout
        size = len(b''.join(frames))
        write('in.mp3', b'ID3\3\0\0\0\0' + bytes(divmod(size, 128)) + b''.join(frames) + audio + ape + id3v1)
        self.assertRegex(said(transcode('in.mp3', 'out.mp3', *QUIETER)), 'level has changed: TXXX:replaygain')
        for part in b''.join(frames[:3]), item, id3v1:
            self.assertIn(part, read('out.mp3'))
        self.assertNotIn(b'replaygain', read('out.mp3'))
        self.assertIn('cannot hold these tags: GEOB, POPM', said(transcode('in.mp3', 'out.flac')))
        self.assertEqual((tags('out.flac')['mood'], tags('out.flac')['title']), ('sad', 'Tune'))

    def test_flac_keeps_repeated_comments_and_its_other_blocks(self):
        ffmpeg('-i', wav(tone((-20, 1))), '-metadata', 'ARTIST=Ann', '-metadata', 'ARTISX=Bob', 'a.flac')
        data = read('a.flac').replace(b'ARTISX', b'ARTIST')
        block = b'\2\0\0\6appl\1\2'
        write('in.flac', data[:42] + block + data[42:])
        self.assertEqual(said(transcode('in.flac', 'out.flac', *QUIETER)), '')
        subprocess.run(['flac', '--test', '--silent', 'out.flac'], check=True)
        for part in b'ARTIST=Ann\n\0\0\0ARTIST=Bob', block:
            self.assertIn(part, read('out.flac'))
        self.assertIn('APPLICATION:appl', said(transcode('in.flac', 'out.mp3')))
        self.assertIn(b'Ann\0Bob', read('out.mp3'))

    def test_a_movie_keeps_boxes_that_ffmpeg_does_not_know(self):
        ffmpeg(*PICTURES, '-i', wav(tone((-20, 3))), '-c:v', 'libx264', '-metadata', 'title=x', 'a.mp4')
        ffmpeg('-i', 'a.mp4', '-c', 'copy', '-aspect', '16:9', '-metadata', 'title=x' + 'y' * 40, 'b.mp4')
        xmp = box(b'uuid', bytes(16) + b'<x:xmpmeta/>')
        data = read('b.mp4').replace(b'\xa9nam', b'xid ') + xmp
        self.assertEqual(said(transcode(write('in.mp4', data), 'out.mp4', *QUIETER)), '')
        for name in b'xid ', b'avc1':
            at = data.rindex(name) - 4
            self.assertIn(data[at:at + int.from_bytes(data[at:at + 4])], read('out.mp4'))
        self.assertIn(xmp, read('out.mp4'))


class WaveTest(support.TestCase):
    def test_chunks_stay_and_their_positions_follow_the_audio(self):
        bext = b'Take 1'.ljust(338, b'\0') + struct.pack('<QH64x5h180x', 3600 * RATE, 2, -2000, 0, 0, 0, 0)
        cues = struct.pack('<I', 2) + b''.join(
            struct.pack('<II4s8xI', n, at, b'data', at) for n, at in [(1, RATE // 2), (2, RATE * 3 // 2)])
        kept = {b'iXML': b'<BWFXML/>', b'LIST': b'INFO' + chunk(b'ISFT', b'Desk\0'), b'odd ': b'123'}
        wave_with(chunk(b'bext', bext) + chunk(b'cue ', cues), b''.join(chunk(*each) for each in kept.items()))
        self.assertEqual(said(transcode('in.wav', 'out.wav')), '')
        self.assertLessEqual({**kept, b'cue ': cues}.items(), chunks('out.wav').items())
        result = transcode('in.wav', 'out.wav', '--start', 1, '--sample-rate', 44100, *QUIETER)
        self.assertRegex(said(result), '1 cue points lie outside.*times in the iXML chunk')
        found = chunks('out.wav')
        self.assertEqual(struct.unpack_from('<QH64xh', found[b'bext'], 338), (3601 * 44100, 2, -3000))
        self.assertEqual(struct.unpack('<II16xI', found[b'cue ']), (1, 2, 22050))
        self.assertIn('the iXML chunk', said(transcode('in.wav', 'out.flac')))
        transcode('out.flac', 'back.wav')
        self.assertEqual(chunks('back.wav')[b'bext'][:346], bext[:346])


class TrackTest(support.TestCase):
    def test_named_channels_replace_only_their_tracks(self):
        ffmpeg('-i', wav(tone((-20, 1), gains=(0,))), *['-map', 0] * 4, '-c:a', 'pcm_s24le', 'in.mka')
        transcode('in.mka', 'out.mka', '--channels=-,L,R', '--codec', 'pcm', *QUIETER)
        self.assertEqual([s['channels'] for s in probe('out.mka', '-show_streams')['streams']], [1, 2, 1])
        self.assertIn('1 of the channels', said(transcode(wav(tone((-20, 1))), 'a.wav', '--channels=-,C')))

    def test_a_movie_keeps_tracks_that_ffmpeg_cannot_write(self):
        ffmpeg('-i', wav(tone((-20, 1))), '-map', 0, '-map', 0, '-c:a:0', 'aac', '-c:a:1', 'flac',
               '-strict', 'experimental', 'in.mp4')
        self.assertNotIn('left out', said(transcode('in.mp4', 'out.mp4', *QUIETER)))
        decoded = [ffmpeg('-i', name, '-map', '0:a:1', '-f', 'md5', '-').stdout for name in ('in.mp4', 'out.mp4')]
        self.assertEqual(*decoded)

    def test_a_transport_stream_changes_on_one_pid_and_in_its_map(self):
        ffmpeg(*PICTURES, '-i', wav(tone((None, 1), (-20, 2))), *['-map', 0, '-map', 1] * 2, '-c:a', 'mp2',
               '-metadata:s:a', 'language=fra', '-program', 'title=A:st=0:st=1',
               '-program', 'title=B:st=2:st=3', '-muxrate', '2M', 'in.ts')

        def others(path):
            packets = np.frombuffer(read(path), 'u1').reshape(-1, 188)
            pids = (packets[:, 1].astype(int) & 31) << 8 | packets[:, 2]
            return packets[~np.isin(pids, (0x103, 0x1001, 0x1fff))].tobytes()

        def onset(path):
            audio = ffmpeg('-i', path, '-map', '0:a:1', '-ac', 1, '-f', 'f32le', '-').stdout
            return times(path, 'a:1')[0] + np.argmax(np.frombuffer(audio, '<f4') > 0.02) / RATE
        for codec in 'aac', 'ac3', 'eac3', 'mp2':
            with self.subTest(codec):
                transcode('in.ts', 'out.ts', '--track', 2, '--codec', codec)
                self.assertEqual(others('out.ts'), others('in.ts'))
                self.assertAlmostEqual(len(read('out.ts')) / len(read('in.ts')), 1, delta=0.01)
                audio = probe('out.ts', '-show_programs')['programs'][1]['streams'][1]
                self.assertEqual((audio['codec_name'], audio['tags']['language']), (codec, 'fra'))
                self.assertAlmostEqual(onset('out.ts'), onset('in.ts'), delta=0.001)
        self.assertIn('2 services are merged', said(transcode('in.ts', 'out.mkv')))

    def test_sound_stays_with_the_pictures_after_lost_reception(self):
        ffmpeg('-f', 'lavfi', '-i', 'testsrc=s=64x48:r=25:d=6', '-i', wav(tone((-60, 5), (-20, 1))),
               '-g', 1, '-c:a', 'ac3', 'whole.ts')
        data = read('whole.ts')
        write('in.ts', data[:len(data) // 188 // 4 * 188] + data[len(data) // 188 // 2 * 188:])
        for output in 'out.ts', 'out.mkv':
            transcode('in.ts', output)
            onset = times(output, 'a')[0] + np.argmax(samples(output)[:, 0] > 0.02) / RATE
            self.assertAlmostEqual(times(output, 'v')[-1] - onset, 0.96, delta=0.01)


class CodecTest(support.TestCase):
    def test_dolby_digital_keeps_what_its_mixer_set(self):
        source = wav(tone((-20, 1), gains=[0] * 6), mask=0x3f)
        flags = ('-audio_service_type vi -center_mixlev 0.5 -surround_mixlev 0.707 -dmix_mode loro '
                 '-loro_cmixlev 1 -ltrt_surmixlev 0.595 -mixing_level 95 -room_type small '
                 '-copyright 1 -dsurex_mode on').split()
        for codec, header in ('ac3', slice(4, 14)), ('eac3', slice(2, 11)):
            transcode(source, 'first.' + codec)
            dialnorm = report('inspect', 'first.' + codec)[0]['tracks'][0]['declared'][0]['loudness']
            ffmpeg('-i', source, *flags, '-dialnorm', int(dialnorm['dialogue_lufs']), 'in.' + codec)
            transcode('in.' + codec, 'out.' + codec)
            self.assertEqual(read('out.' + codec)[header], read('in.' + codec)[header])
        self.assertRegex(said(transcode('in.ac3', 'out.flac')), 'visually impaired.*mix levels')

    def test_each_channel_of_6_1_and_7_1_comes_back_in_its_place(self):
        for mask, count in (0x70f, 7), (0x63f, 8):
            gains = -3.0 * np.arange(count)
            signal = np.outer(np.sin(2 * np.pi * 80 * np.arange(RATE) / RATE), 0.3 * 10 ** (gains / 20))
            source = wav(signal, mask=mask)
            for name, codec in ('a.m4a', 'aac'), ('a.aac', 'aac'), ('a.ts', 'aac'), ('a.mov', 'pcm'):
                with self.subTest(count=count, name=name):
                    result = transcode(source, name, '--codec', codec)
                    self.assertEqual(result['after']['audio']['channels'], result['before']['audio']['channels'])
                    transcode(name, 'back.wav')
                    levels = 20 * np.log10(samples('back.wav', count).std(0) / signal[:, 0].std())
                    np.testing.assert_allclose(levels, gains, atol=0.5)

    def test_lossless_becomes_lossy_only_by_name_or_with_a_warning(self):
        source = wav(tone((-20, 1)))
        self.assertIn('becomes lossy aac', said(transcode(source, 'a.m4a')))
        for name, *flags in ('a.m4a', '--codec', 'aac'), ('a.m4a', '--codec', 'alac'), ('a.mp3',):
            self.assertEqual(said(transcode(source, name, *flags)), '')


class FolderTest(support.TestCase):
    def test_the_tree_is_kept_and_sidecars_are_passed_over(self):
        for folder in 'in/a', 'in/b', 'in/scans':
            os.makedirs(folder)
            write(folder + '/01.png', png())
            write(folder + '/01.cue', b'FILE "01.wav" WAVE\n')
        for folder in 'in/a', 'in/b':
            wav(tone((-20, 1)), folder + '/01.wav')
        report('transcode', 'in', '-o', 'out/', '--codec', 'flac')
        self.assertEqual(sorted(map(str, pathlib.Path('out').rglob('*'))),
                         ['out/a', 'out/a/01.flac', 'out/b', 'out/b/01.flac'])
        self.assertEqual(len(report('transcode', 'in', '-o', 'same/')), 2)
        ffmpeg('-i', 'in/a/01.wav', 'in/a/01.aiff')
        support.mill('transcode', 'in', '-o', 'out/', '--codec', 'flac', '--overwrite', status=2)


if __name__ == '__main__':
    support.main()
