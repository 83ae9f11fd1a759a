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


def id3(*frames):
    """Version 2.4, of under 128 bytes."""
    body = b''.join(name + struct.pack('>IH', len(data), 0) + data for name, data in frames)
    return b'ID3\4\0\0' + struct.pack('>I', len(body)) + body


def element(name, *parts):
    """Of Matroska, by its ID in hexadecimal."""
    body = b''.join(parts)
    return bytes.fromhex(name) + struct.pack('>I', 1 << 28 | len(body)) + body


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


class HiddenTagTest(support.TestCase):
    """Tags that FFmpeg does not show."""
    TIMESTAMP = b'PRIV', b'com.apple.streaming.transportStreamTimestamp' + bytes(9)
    TITLE = b'TIT2', b'\3One'

    def stream(self, muxer, *flags):
        return ffmpeg('-i', wav(tone((-20, 1))), *flags, '-f', muxer, '-').stdout

    def test_tags_between_frames_are_named_unless_they_say_nothing_new(self):
        item = struct.pack('<II', 3, 0) + b'Mood\0sad'
        ending = (item + b'APETAGEX' + struct.pack('<4I8x', 2000, len(item) + 32, 1, 0)
                  + b'TAGTwo'.ljust(127, b'\0') + b'\xff')
        for audio in self.stream('adts'), self.stream('mp3', '-id3v2_version', 0), self.stream('ac3'):
            for between, names in [(id3(self.TIMESTAMP, self.TITLE), None), (ending, 'Mood, TITLE'),
                                   (id3((b'TIT2', b'\3Two'), (b'PRIV', b'ad\0!')), 'PRIV, TIT2')]:
                write('in', id3(self.TIMESTAMP, self.TITLE) + audio + between + audio)
                self.assertEqual([w for w in said(transcode('in', 'out.flac')).split(' | ') if 'tags' in w],
                                 [f'the tags in the middle of the stream are left out: {names}'] * bool(names))
        write('in.mp3', self.stream('mp3') + ending)
        self.assertEqual(said(transcode('in.mp3', 'out.mp3')), '')

    def test_the_tags_of_packed_audio_are_named_but_for_timestamps(self):
        audio = self.stream('adts')
        write('0.aac', id3(self.TIMESTAMP) + audio)
        write('in.m3u8', b'#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n0.aac\n#EXTINF:1,\n1.aac\n#EXT-X-ENDLIST\n')
        write('1.aac', id3(self.TIMESTAMP) + audio)
        self.assertNotIn('ID3', said(transcode('in.m3u8', 'out.flac')))
        write('1.aac', id3(self.TIMESTAMP, self.TITLE) + audio + id3((b'TPE1', b'\3Ann')))
        self.assertIn('segments are left out: TIT2, TPE1', said(transcode('in.m3u8', 'out.flac')))

    def test_the_comments_of_later_links_are_named_where_they_differ(self):
        for codec in 'libopus', 'libvorbis', 'flac':
            one, again, two = (self.stream('ogg', '-c:a', codec, '-metadata', 'ARTIST=Ann', '-metadata', title)
                               for title in ('TITLE=One', 'TITLE=One', 'TITLE=Two'))
            self.assertNotIn('links', said(transcode(write('in.ogg', one + again), 'out.flac')))
            self.assertRegex(said(transcode(write('in.ogg', one + again + two), 'out.flac')),
                             r'later links are left out: TITLE($| \|)')
            self.assertEqual(tags('out.flac')['title'], 'One')

    def test_asf_keeps_a_large_cover_and_every_value(self):
        def wide(text):
            return (text + '\0').encode('utf-16le')
        cover = png() + bytes(70000)
        attributes = [
            ('WM/Picture', 1, struct.pack('<BI', 3, len(cover)) + wide('image/png') + wide('') + cover),
            ('WM/Composer', 0, wide('Ann')), ('WM/Composer', 0, wide('Bob')),
            ('WM/TrackNumber', 3, struct.pack('<I', 7)), ('WM/MCDI', 1, b'disc'),
            ('WM/AlbumTitle', 0, wide('More')), ('WM/WMContentID', 6, bytes(range(16)))]
        body = struct.pack('<H', len(attributes)) + b''.join(
            struct.pack('<4xHHI', len(wide(name)), kind, len(value)) + wide(name) + value
            for name, kind, value in attributes)
        library = bytes.fromhex('941c23449894d149a1411d134e457054') + struct.pack('<Q', 24 + len(body)) + body
        ffmpeg('-i', wav(tone((-20, 1))), '-metadata', 'title=Café', '-metadata', 'album=Hits', 'a.wma')
        data = bytearray(read('a.wma'))
        extension = data.index(bytes.fromhex('b503bf5f'))
        for size in 16, extension + 16, extension + 42:
            struct.pack_into('<I', data, size, struct.unpack_from('<I', data, size)[0] + len(library))
        data[extension + 46:extension + 46] = library
        self.assertEqual(said(transcode(write('in.wma', data), 'out.flac')),
                         'the output cannot hold these tags: WM/MCDI')
        self.assertIn(cover, read('out.flac'))
        self.assertEqual(tags('out.flac'), {
            'title': 'Café', 'album': 'Hits;More', 'composer': 'Ann;Bob', 'track': '7',
            'wm/wmcontentid': '03020100-0504-0706-0809-0A0B0C0D0E0F'})

    def test_matroska_keeps_every_value_and_names_the_rest(self):
        def simple(name, value, kind='4487'):
            return element('67c8', element('45a3', name), element(kind, value))

        def chapter(number, *more):
            return element('b6', element('73c4', bytes([number])), element('91', bytes([number])),
                           element('80', element('85', b'Part')), *more)
        plain = self.stream('matroska', '-c:a', 'flac', '-metadata', 'title=Tune')
        self.assertEqual(said(transcode(write('in.mka', plain), 'out.flac')), '')
        added = element('1254c367', element(
            '7373', element('63c0'), simple(b'ARTIST', b'Ann'), simple(b'ARTIST', b'Bob'),
            simple(b'MCDI', b'\1', '4485')))
        added += element('1043a770', element('45b9', chapter(2, chapter(3))), element('45b9', chapter(1)))
        cluster = plain.index(bytes.fromhex('1f43b675'))
        result = transcode(write('in.mka', plain[:cluster] + added + plain[cluster:]), 'out.flac')
        self.assertEqual(said(result), 'left out of the Matroska input: 1 of the 2 chapters, '
                         'further chapter editions, nested chapters, the binary tag MCDI')
        self.assertEqual((tags('out.flac')['artist'], tags('out.flac')['title']), ('Ann;Bob', 'Tune'))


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

    def test_references_between_tracks_follow_their_new_ids(self):
        ffmpeg('-i', wav(tone((-20, 1))), *['-map', 0] * 3, '-use_stream_ids_as_track_ids', 1,
               '-streamid', '0:7', '-streamid', '1:8', '-streamid', '2:9', 'a.mp4')

        def references(*entries):
            return box(b'tref', b''.join(box(kind, struct.pack(f'>{len(ids)}I', *ids)) for kind, *ids in entries))
        data = bytearray(read('a.mp4'))
        added = references((b'fall', 8, 7), (b'dpnd', 7), (b'cdsc', 99))
        for at in data.rindex(b'moov') - 4, data.rindex(b'trak') - 4:
            end = at + int.from_bytes(data[at:at + 4])
            struct.pack_into('>I', data, at, end - at + len(added))
        data[end:end] = added
        for output in 'out.mp4', 'out.mov':
            warnings = said(transcode(write('in.mp4', data), output))
            self.assertIn(references((b'fall', 2, 1)), read(output))
            self.assertRegex(warnings, "'dpnd' reference of track 3.*'cdsc' reference")
            self.assertNotIn('fall', warnings)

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

    def test_a_dynamic_range_word_in_any_frame_is_named(self):
        def with_word(frame, flag_bit):
            """The word takes the room of padding."""
            bits = np.unpackbits(np.frombuffer(frame, 'u1'))
            body = np.packbits([*bits[:flag_bit], 1, 1, 1, 1, 0, 0, 0, 0, 0, *bits[flag_bit + 1:-24]]).tobytes()
            crc = 0
            for bit in np.unpackbits(np.frombuffer(body[2:], 'u1')).tolist():
                crc = (crc << 1 & 0xffff) ^ (0x8005 if crc >> 15 != bit else 0)
            return body + crc.to_bytes(2)
        size = 2560
        for codec, compre, dynrnge in ('ac3', 59, 71), ('eac3', 50, 103):
            plain = ffmpeg('-i', wav(tone((-20, 0.2), (None, 0.3))), '-b:a', '640k', '-channel_coupling', 0,
                           '-f', codec, '-').stdout
            self.assertNotIn('dynamic range', said(transcode(write('in', plain), 'out.flac')))
            for bit, output in (compre, 'out.flac'), (dynrnge, 'out.flac'), (dynrnge, 'out.ac3'):
                frame = with_word(plain[-2 * size:-size], bit)
                warnings = said(transcode(write('in', plain[:-2 * size] + frame + plain[-size:]), output))
                self.assertEqual(warnings.count('dynamic range control'), 1, (codec, bit, warnings))
                self.assertNotIn('decoded', warnings)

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
