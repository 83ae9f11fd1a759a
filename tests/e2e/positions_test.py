"""The positions that a file states decide each channel's weight, and its programme."""
import pathlib
import struct

import numpy as np

import support
from support import ffmpeg, mill, report, tone, wav

FRONT, SIDE = -23.0, -21.5  # -20 dBFS in one channel, at weights of 1 and 1.41.


def read(path):
    return pathlib.Path(path).read_bytes()


def write(path, data):
    pathlib.Path(path).write_bytes(data)
    return path


def alone(channels, index):
    return tone((-20, 0.5), gains=[0 if i == index else -400 for i in range(channels)])


def levels(result):
    """The loudness of each programme."""
    found = [each['loudness'].get('integrated_lufs') for each in result.get('programmes', [result])]
    return [lufs and round(lufs, 1) for lufs in found]


def weights(channels, make, *flags):
    """The loudness of each channel alone, in files that `make` turns WAV into."""
    names = [make(wav(alone(channels, i), f'{i}.wav')) for i in range(channels)]
    return [sum(filter(None, levels(each))) or None for each in report('measure', *names, *flags)]


def box(kind, *parts):
    body = b''.join(parts)
    return struct.pack('>I', len(body) + 8) + kind + body


def u32(*values):
    return struct.pack(f'>{len(values)}I', *values)


def movie(path, codec, frame_bytes, data, channels, *entry_boxes):
    """PCM in chunks of 1000 frames. The entry says 16 bits, as writers leave it."""
    frames = len(data) // frame_bytes
    head = box(b'ftyp', b'isom', u32(0))
    entry = box(codec, u32(0, 1, 0, 0, channels << 16 | 16, 0, 48000 << 16), *entry_boxes)
    offsets = range(len(head) + 8, len(head) + 8 + len(data), 1000 * frame_bytes)
    table = box(b'stbl', box(b'stsd', u32(0, 1), entry), box(b'stts', u32(0, 1, frames, 1)),
                box(b'stsc', u32(0, 1, 1, 1000, 1)), box(b'stsz', u32(0, frame_bytes, frames)),
                box(b'stco', u32(0, len(offsets), *offsets)))
    media = box(b'mdia', box(b'mdhd', u32(0, 0, 0, 48000, frames, 0)),
                box(b'hdlr', u32(0, 0), b'soun', bytes(13)), box(b'minf', table))
    track = box(b'trak', box(b'tkhd', u32(3, 0, 0, 1, 0, frames), bytes(60)), media)
    return write(path, head + box(b'mdat', data) + box(
        b'moov', box(b'mvhd', u32(0, 0, 0, 48000, frames), bytes(80)), track))


def float_movie(layout_box):
    def make(source):
        data = read(source)
        channels = data[22]
        return movie(source + '.mp4', b'fpcm', 4 * channels, data[44:], channels,
                     box(b'pcmC', u32(0), b'\1\x20'), layout_box)
    return make


def chunk(kind, body):
    return kind + struct.pack('<I', len(body)) + body + bytes(len(body) % 2)


def adm(ids, xml=None):
    """`ids` are the type and number of each track's format."""
    def make(source):
        chna = struct.pack('<HH', len(ids), len(ids)) + b''.join(
            struct.pack('<H', i) + b'ATU_%08dAT_%08x_01AP_00011001\0' % (i, each)
            for i, each in enumerate(ids, 1))
        data = read(source)
        return write(source, chunk(b'RIFF', data[8:36] + chunk(b'chna', chna) + data[36:] +
                                   (chunk(b'axml', xml.encode()) if xml else b'')))
    return make


def with_labels(path, tracks):
    """Gives each sound descriptor of FFmpeg's MXF these (channel, label) of SMPTE ST 377-4."""
    def ul(digits):
        return bytes.fromhex('060e2b34' + digits).ljust(16, b'\0')

    def klv(key, value):
        return key + b'\x83' + len(value).to_bytes(3) + value

    def item(tag, value):
        return struct.pack('>HH', tag, len(value)) + value

    data, at, parts, tracks = read(path), 0, [], list(tracks)
    while at < len(data):
        width = data[at + 16] - 128 if data[at + 16] > 127 else 0
        size = int.from_bytes(data[at + 17:at + 17 + width]) if width else data[at + 16]
        key, value = data[at:at + 16], data[at + 17 + width:at + 17 + width + size]
        whole = data[at:at + 17 + width + size]
        at += len(whole)
        if key[8:15].hex() == '0d010201010501':  # The primer.
            whole = klv(key, u32(int.from_bytes(value[:4]) + 3) + value[4:] +
                        b'\xee\1' + ul('01010109060101040610') +
                        b'\xee\2' + ul('0101010e0103070101') +
                        b'\xee\3' + ul('0101010e0103040a'))
        elif key[8:15].hex() in ('0d010101010147', '0d010101010148') and tracks:
            labels = {bytes([len(tracks), number]).ljust(16, b'x'): (number, label)
                      for number, label in tracks.pop(0)}
            whole = klv(key, value + item(0xee01, u32(len(labels), 16) + b''.join(labels)))
            for uid, (number, label) in labels.items():
                whole += klv(ul('025301010d01010101016b'), item(0x3c0a, uid) + item(
                    0xee02, ul('0401010d030201' + label)) + item(0xee03, u32(number)))
        if key[8:14].hex() != '0d0102010111':  # The index of partitions would be wrong.
            parts.append(bytearray(whole))
    grown = sum(map(len, parts)) + len(whole) - len(data)
    for pack in parts:
        if pack[8:13].hex() == '0d01020101' and pack[13] in (2, 3, 4):
            for field in (28, 36, 44) + ((52,) if pack is parts[0] else ()):
                if offset := int.from_bytes(pack[field:field + 8]):
                    pack[field:field + 8] = (offset + grown).to_bytes(8)
    return write(path, b''.join(parts))


def mxf(*sources):
    inputs = [word for source in sources for word in ('-i', source)]
    maps = [word for i in range(len(sources)) for word in ('-map', i + 1)]
    ffmpeg('-f', 'lavfi', '-i', 'color=s=64x64:d=0.48', *inputs, '-map', 0, *maps,
           '-c:v', 'mpeg2video', sources[0] + '.mxf')
    return sources[0] + '.mxf'


class SampleFormatTest(support.TestCase):

    def test_iso_pcm_has_its_width_and_byte_order_in_a_box(self):
        signal = tone((-23, 1))
        wide = (signal * 2 ** 31).astype('>i4')
        top = wide.view('u1').reshape(-1, 4)[:, :3]
        cases = [(b'ipcm', 0, 24, top), (b'ipcm', 1, 24, top[:, ::-1]), (b'ipcm', 0, 32, wide),
                 (b'ipcm', 1, 16, (wide >> 16).astype('<i2')),
                 (b'fpcm', 1, 32, signal.astype('<f4')), (b'fpcm', 0, 64, signal.astype('>f8'))]
        names = [movie(f'{i}.mp4', codec, bits // 4, data.tobytes(), 2,
                       box(b'pcmC', u32(0), bytes([little, bits])))
                 for i, (codec, little, bits, data) in enumerate(cases)]
        for result in report('measure', *names, '--start', 0.25):
            self.assertEqual((levels(result), result['audio']['frames']), ([-23], '36000'))

    def test_big_endian_wave_is_read_and_never_given_little_endian_chunks(self):
        data = (tone((-23, 1)) * 32768).astype('>i2').tobytes()
        body = b'WAVEfmt ' + struct.pack('>IHHIIHH', 16, 1, 2, 48000, 192000, 4, 16)
        body += b'data' + u32(len(data)) + data
        write('a.wav', b'RIFX' + u32(len(body)) + body)
        self.assertEqual(levels(report('measure', 'a.wav')[0]), [-23])
        mill('tag', 'a.wav', '-o', 'b.wav', status=3)


class PositionsTest(support.TestCase):

    def test_core_audio_tags_and_labels(self):
        def chan(tag, *labels):
            return float_movie(box(b'chan', u32(0, tag, 0, len(labels)),
                                   *[u32(label, 0, 0, 0, 0) for label in labels]))
        self.assertEqual(weights(7, chan(142 << 16 | 7)), [FRONT] * 3 + [SIDE] * 2 + [FRONT, None])
        self.assertEqual(weights(6, chan(213 << 16 | 6)), [FRONT] * 3 + [SIDE] * 2 + [None])
        # Beside a pair at the sides, Apple's surrounds are the rears.
        self.assertEqual(weights(5, chan(0, 4, 5, 6, 10, 11)), [None, FRONT, FRONT, SIDE, SIDE])

    def test_cicp_layouts(self):
        def chnl(number):
            return float_movie(box(b'chnl', u32(0), bytes([1, number]), bytes(8)))
        self.assertEqual(weights(8, chnl(7)), [FRONT] * 3 + [SIDE] * 4 + [None])
        self.assertEqual(weights(12, chnl(19)),
                         [FRONT] * 3 + [SIDE] * 2 + [FRONT] * 2 + [None] + [FRONT] * 4)

    def test_named_layouts_with_height(self):
        self.assertEqual(weights(10, str, '--channels', '5.1.4'),
                         [FRONT] * 3 + [None] + [SIDE] * 2 + [FRONT] * 4)
        self.assertEqual(weights(24, str, '--channels', '22.2')[:12], [
            SIDE, SIDE, FRONT, None, FRONT, FRONT, FRONT, FRONT, FRONT, None, SIDE, SIDE])

    def test_adm_beds_by_common_and_by_their_own_definitions(self):
        self.assertEqual(weights(3, adm([0x10004, 0x1000a, 0x1001c])), [None, SIDE, FRONT])
        blocks = ['<speakerLabel>RC_LFE</speakerLabel>', '<speakerLabel>RC_Lss</speakerLabel>',
                  '<speakerLabel>urn:itu:bs:2051:0:speaker:U-110</speakerLabel>',
                  '<position coordinate="azimuth">-100</position>']
        xml = ''.join(
            f'<a:audioTrackFormat audioTrackFormatID="AT_0001100{i}_01"><audioStreamFormatIDRef>'
            f'AS_0001200{i}</audioStreamFormatIDRef></a:audioTrackFormat>'
            f'<audioStreamFormat audioStreamFormatID="AS_0001200{i}"><audioChannelFormatIDRef>'
            f'AC_0001300{i}</audioChannelFormatIDRef></audioStreamFormat>'
            f'<audioChannelFormat audioChannelFormatID="AC_0001300{i}"><audioBlockFormat>{block}'
            '</audioBlockFormat></audioChannelFormat>' for i, block in enumerate(blocks))
        make = adm(range(0x11000, 0x11004), f'<audioFormatExtended>{xml}</audioFormatExtended>')
        self.assertEqual(weights(4, make), [None, SIDE, FRONT, SIDE])
        self.assertEqual(levels(report('measure', '-', stdin=read('1.wav'))[0]), [SIDE])

    def test_adm_objects_need_a_renderer(self):
        adm([0x10001, 0x10002, 0x31001])(wav(alone(3, 0)))
        error = report('measure', 'in.wav', status=3)[0]['error']
        self.assertEqual(error['code'], 'UNIMPLEMENTED')
        self.assertRegex(error['message'], 'ADM.*renderer')
        self.assertEqual(levels(report('measure', 'in.wav', '--channels', 'L,R,-')[0]), [FRONT])

    def test_mxf_labels(self):
        # C, LFE, left rear, left side, and no label at all, listed out of order.
        labels = [(4, '07'), (1, '03'), (3, '09'), (2, '04')]
        self.assertEqual(weights(5, lambda source: with_labels(mxf(source), [labels])),
                         [FRONT, None, FRONT, SIDE, None])

    def test_labelled_mono_tracks_are_one_programme(self):
        gains = -28, -28, -24, -6, -30, -30, -33, -33
        sources = [wav(tone((gain, 0.5), gains=[0]), f'{i}.wav') for i, gain in enumerate(gains)]
        labels = '01', '02', '03', '04', '05', '06', '2003', '2004'
        names = [with_labels(mxf(*sources), [[(1, label)] for label in labels]), 'a.mov']
        ffmpeg('-i', names[0], '-map', '0:a', '-c', 'pcm_s16le', 'a.mov')
        data = bytearray(read('a.mov'))
        at = data.rindex(b'moov')
        for bit in 0, 1, 2, 3, 4, 5, 0, 1:
            at = data.index(b'chan', at + 1)
            data[at + 8:at + 16] = u32(1 << 16, 1 << bit)
        write('a.mov', data)
        for name in names:
            self.assertEqual(levels(report('measure', name)[0]), [-23], name)
            self.assertEqual(levels(report('measure', name, '--all-tracks')[0]), [-23, -33])
            self.assertEqual(levels(report('measure', name, '--track', 3)[0]), [-27])

    def test_a_stereo_mix_beside_its_surround_mix_is_a_second_programme(self):
        source = wav(tone((0, 0.5), gains=(-28, -28, -24, -6, -30, -30, -33, -33)))
        name = float_movie(box(b'chan', u32(0, 130 << 16 | 8, 0, 0)))(source)
        self.assertEqual(levels(report('measure', name)[0]), [-23, -33])

    def test_channels_flagged_as_independent_are_two_programmes(self):
        ffmpeg('-i', wav(tone((-20, 2), gains=(0, -10))), '-c:a', 'libtwolame', '-mode',
               'dual_channel', 'a.mp2')
        for result in report('measure', 'a.mp2', '-', stdin=read('a.mp2')):
            np.testing.assert_allclose(levels(result), [-23, -33], atol=0.2)
        self.assertEqual(len(levels(report('measure', 'a.mp2', '--channels', 'stereo')[0])), 1)
        mill('decode', 'a.mp2', '-o', 'a.wav')

    def test_two_single_channel_elements_of_aac_are_two_programmes(self):
        def elements(db, tag):
            data = ffmpeg('-i', wav(tone((db, 2), gains=[0])), '-bitexact', '-f', 'adts', '-').stdout
            while data:
                size = int.from_bytes(data[3:6]) >> 5 & 0x1fff
                bits = ''.join(f'{byte:08b}' for byte in data[7:size])
                yield f'000{tag:04b}' + bits.rstrip('0')[7:-3]
                data = data[size:]

        def to_bytes(bits):
            return int(bits + '0' * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8))
        # AAC-LC at 48 kHz, with two elements at the front and no comment.
        config = to_bytes('101' '0000' '01' '0011' '0010' + '0' * 20 + '00000' '00001') + b'\0'
        frames = [config + to_bytes(one + other + '111')
                  for one, other in zip(elements(-20, 0), elements(-30, 1))]
        write('a.aac', b''.join((0xfff14c00001ffc | len(frame) + 7 << 13).to_bytes(7) + frame
                                for frame in frames))
        np.testing.assert_allclose(levels(report('measure', 'a.aac')[0]), [-23, -33], atol=0.3)

    def test_dual_mono_counts_mono_twice_and_leaves_stereo(self):
        names = wav(tone((-20, 1), gains=[0]), 'a.wav'), wav(tone((-20, 1)), 'b.wav')
        self.assertEqual([levels(each) for each in report('measure', *names, '--dual-mono')],
                         [[-20], [-20]])


if __name__ == '__main__':
    support.main()
