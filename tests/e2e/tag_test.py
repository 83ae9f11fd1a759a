"""`tag`, judged by a box reader of this test's own and by other programs."""
import base64
import json
import os
import pathlib
import re
import resource
import shutil
import signal
import struct
import subprocess

import support
from support import DATA, EXAMPLES, ffmpeg, mill, report, tone, wav

VIDEO = ['-f', 'lavfi', '-i', 'color=s=64x48:r=10:d=4', '-map', '1', '-map', '0',
         '-c:v', 'mpeg4']
FRAGMENTS = ['-frag_duration', 1000000, '-movflags']
KINDS = {
    'last.m4a': [],
    'first.mp4': [*VIDEO, '-movflags', '+faststart'],
    'pcm.mov': [*VIDEO, '-c:a', 'pcm_s24le', '-movflags', '+faststart'],
    'aac.mov': ['-movflags', '+faststart'],
    'absolute.mp4': [*VIDEO, *FRAGMENTS, 'empty_moov'],
    'implicit.mp4': [*VIDEO, *FRAGMENTS, 'empty_moov+omit_tfhd_offset'],
    'mixed.mp4': [*VIDEO, *FRAGMENTS, 'frag_keyframe'],
    'indexed.mp4': [*VIDEO, *FRAGMENTS, 'empty_moov+default_base_moof+global_sidx'],
    'cmaf.mp4': [*FRAGMENTS, 'cmaf+dash'],
}
PROGRAMME, ANCHOR, MIXING_LEVEL, ROOM_TYPE, SHORT_TERM = 1, 2, 7, 8, 9


def read(path):
    return pathlib.Path(path).read_bytes()


def children(data):
    """(type, start, payload) of each box."""
    start = 0
    while start + 8 <= len(data):
        size, kind = struct.unpack_from('>I4s', data, start)
        yield kind.decode('latin1'), start, data[start + 8:start + size]
        start += size


def find(data, path):
    """The payloads of all boxes at a path such as 'moov/trak'."""
    first, _, rest = path.partition('/')
    found = [payload for kind, _, payload in children(data) if kind == first]
    return [deep for box in found for deep in find(box, rest)] if rest else found


def entries(box):
    """{(downmix, DRC set): {method: code}} of a 'tlou' or 'alou'."""
    version, found = box[0], {}
    at = 4 + version
    while at < len(box):
        at += version
        ids, count = int.from_bytes(box[at:at + 2], 'big'), box[at + 6]
        values = box[at + 7:at + 7 + 3 * count]
        found[ids >> 6, ids & 63] = dict(zip(values[::3], values[1::3]))
        at += 7 + 3 * count
    return found


def plain(path, where='moov/trak/udta/ludt/tlou'):
    return [entries(box)[0, 0] for box in find(read(path), where)]


def lufs(code):
    return -57.75 + code / 4


def encoded(name, *flags, parts=((-23, 4),)):
    ffmpeg('-i', wav(tone(*parts)), *flags, name)
    return name


def output_of(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout


def ffprobe(path):
    """It fails on any USAC file, tagged or not, for want of a decoder."""
    done = subprocess.run(['ffprobe', '-v', 'repeat+warning', '-show_streams', path],
                          capture_output=True)
    return done.returncode, done.stdout, re.sub(rb'0x\w+', b'', done.stderr)


def seen_by_others(path):
    """What FFmpeg, ffprobe, MediaInfo and mp4box say, sizes aside."""
    tracks = json.loads(output_of('mediainfo', '--Output=JSON', path))['media']['track']
    return {
        'packets': ffmpeg('-i', path, '-map', 0, '-c', 'copy', '-f', 'framemd5', '-').stdout,
        'ffprobe': ffprobe(path),
        'mediainfo': [{key: value for key, value in track.items() if key == 'extra'
                       or key.startswith(('Format', 'Channels', 'Duration', 'Sampling'))}
                      for track in tracks],
        'mp4box': json.loads(output_of(
            'node', support.ROOT / 'tests/e2e/read_with_mp4box.mjs',
            support.CHECKOUT / 'node_modules/mp4box/dist/mp4box.all.mjs', path)),
    }


class OtherReadersTest(support.TestCase):
    def check(self, path, *flags):
        mill('tag', path, '-o', 'out.mp4', *flags)
        before, after = seen_by_others(path), seen_by_others('out.mp4')
        if path == 'implicit.mp4':  # mp4box misplaces a second 'traf' even untagged.
            del before['mp4box']['tracks']['2'], after['mp4box']['tracks']['2']
        self.assertEqual(after, before)
        if not str(path).endswith('.mov'):  # It dislikes QuickTime's own boxes.
            self.assertEqual(after['mp4box']['errors'], [])
        self.assertTrue(all(t['samples'] for t in after['mp4box']['tracks'].values()))
        mill('tag', 'out.mp4', '-o', 'again.mp4', *flags)
        self.assertEqual(read('again.mp4'), read('out.mp4'))

    def test_every_kind_of_file_reads_as_before(self):
        for name, flags in KINDS.items():
            with self.subTest(name):
                self.check(encoded(name, *flags), '--per-fragment', '--entry-boxes=always')
                self.assertAlmostEqual(lufs(plain('out.mp4')[0][PROGRAMME]), -23, delta=0.25)

    def test_usac_with_drc_and_als_read_as_before(self):
        self.check(DATA / 'drc/three-sets.m4a', '--draft')
        self.check(EXAMPLES / 'speech-als.mp4')


class BoxesTest(support.TestCase):
    def test_only_the_track_gains_a_box(self):
        result = report('tag', encoded('in.m4a'), '-o', 'out.m4a')[0]
        ludt = base64.b64decode(result['boxes']['ludt'])
        self.assertEqual(result['boxes']['ludt'], report('measure', 'in.m4a')[0]['boxes']['ludt'])
        before, after = read('in.m4a'), read('out.m4a')
        self.assertEqual(len(after), len(before) + 8 + len(ludt))
        self.assertEqual(find(after, 'moov/trak/mdia'), find(before, 'moov/trak/mdia'))
        self.assertEqual(report('inspect', 'out.m4a')[0]['tracks'][0]['boxes'], result['boxes'])
        self.assertIn(b'programme -23.00 LUFS', mill('inspect', 'out.m4a').stdout)

    def test_each_drc_set_is_measured_and_described(self):
        source = DATA / 'drc/three-sets.m4a'
        boxes = report('tag', source, '-o', 'out.m4a')[0]['boxes']
        self.assertEqual(boxes, report('measure', source)[0]['boxes'])
        self.assertEqual(boxes, report('inspect', 'out.m4a')[0]['tracks'][0]['boxes'])
        found = entries(find(read('out.m4a'), 'moov/trak/udta/ludt/tlou')[0])
        self.assertEqual(list(found), [(0, 0), (0, 1), (0, 2), (0, 3)])
        for drc_set in boxes['drc_sets']:
            heard = report('measure', source, '--drc-effect', drc_set['effects'][0])[0]
            self.assertAlmostEqual(lufs(found[0, drc_set['id']][PROGRAMME]),
                                   heard['loudness']['integrated_lufs'], delta=0.13)

    def test_the_users_values_outlive_another_tagging(self):
        result = report('tag', encoded('in.m4a'), '--in-place', '--mixing-level', 120,
                        '--room-type', 'small', '--box-version', 0, '--draft')[0]
        self.assertIn('mixing level of 120.00', result['warnings'][0])
        self.assertEqual(find(read('in.m4a'), 'moov/trak/udta/ludt/tlou')[0][0], 0)
        self.assertEqual(len(find(read('in.m4a'), 'moov/trak/udta/linf/loud')), 1)
        mill('tag', 'in.m4a', '--in-place')
        self.assertEqual([plain('in.m4a')[0][m] for m in (MIXING_LEVEL, ROOM_TYPE)], [31, 2])

    def test_dialogue_is_the_anchor(self):
        ffmpeg('-i', DATA / 'analysis/speech.flac', 'in.m4a')
        result = report('tag', 'in.m4a', '--in-place', '--dialogue')[0]
        self.assertAlmostEqual(lufs(plain('in.m4a')[0][ANCHOR]),
                               result['loudness']['dialogue_lufs'], delta=0.13)

    def test_silence_has_no_values(self):
        mill('tag', encoded('in.m4a', '-c:a', 'alac', parts=[(None, 1)]), '--in-place')
        self.assertEqual(plain('in.m4a'), [{}])

    def test_one_track_or_all(self):
        ffmpeg('-i', wav(tone((-20, 1)), 'a.wav'), '-i', wav(tone((-30, 1)), 'b.wav'),
               '-map', 0, '-map', 1, '-c:a', 'alac', 'in.m4a')
        for flag, levels in ('--track=2', [-30]), ('--all-tracks', [-20, -30]):
            mill('tag', 'in.m4a', '-o', 'out.m4a', flag)
            self.assertEqual([lufs(box[PROGRAMME]) for box in plain('out.m4a')], levels)

    def test_fragments_hold_the_loudness_so_far(self):
        encoded('in.mp4', *KINDS['cmaf.mp4'], parts=[(-26, 4), (-20, 4)])
        mill('tag', 'in.mp4', '--in-place', '--per-fragment')
        running = plain('in.mp4', 'moof/traf/udta/ludt/tlou')
        self.assertEqual(len(running), len(find(read('in.mp4'), 'moof')))
        self.assertAlmostEqual(lufs(running[2][PROGRAMME]), -26, delta=0.25)
        self.assertEqual(running[-1][PROGRAMME], plain('in.mp4')[0][PROGRAMME])
        self.assertNotIn(SHORT_TERM, running[0])
        self.assertEqual(-116 + running[-1][SHORT_TERM] / 2, -20)
        listed = report('inspect', 'in.mp4')[0]['tracks'][0]['boxes']['fragments']
        self.assertEqual([each['track_loudness'][0]['measurements'][0]['value'] for each in listed],
                         [lufs(each[PROGRAMME]) for each in running])

    def test_check_finds_a_stale_box(self):
        mill('tag', encoded('in.m4a'), '-o', 'out.m4a')
        mill('check', 'out.m4a', '--profile', 'ebu-r128')
        data = bytearray(read('out.m4a'))
        data[data.index(b'tlou') + 18] += 20  # The programme loudness, by 5 LU.
        pathlib.Path('out.m4a').write_bytes(data)
        done = subprocess.run([support.BINARY, 'check', 'out.m4a', '--profile', 'ebu-r128',
                               '--json'], capture_output=True)
        self.assertIn('ludt', json.dumps(json.loads(done.stdout)['compliance']['findings']))

    def test_wav_gets_bext(self):
        for flags in [], ['-rf64', 'always', '-write_bext', 1, '-metadata', 'originator=me']:
            mill('tag', encoded('plain.wav', *flags), '-o', 'out.wav')
            general, audio = json.loads(
                output_of('mediainfo', '--Output=JSON', 'out.wav'))['media']['track']
            self.assertAlmostEqual(float(audio['extra']['LoudnessValue']), -23, delta=0.02)
            self.assertEqual(general.get('Producer'), 'me' if flags else None)
            self.assertTrue((support.samples('out.wav') == support.samples('plain.wav')).all())


class SelectionTest(support.TestCase):
    def test_named_channels_are_weighted_by_their_names(self):
        wav(tone((-23, 1), gains=(0, 0, 0)))
        result, = report('tag', 'in.wav', '--in-place', '--channels', 'L,R,LFE')
        self.assertAlmostEqual(result['loudness']['integrated_lufs'], -23, delta=0.05)

    def test_each_mono_track_of_a_programme_gets_its_loudness(self):
        ffmpeg('-i', wav(tone((-23, 1), gains=[0])), '-map', 0, '-map', 0, '-c:a', 'pcm_s16le', 'in.mov')
        mill('tag', 'in.mov', '--in-place', '--channels', 'stereo')
        self.assertEqual([lufs(entry[PROGRAMME]) for entry in plain('in.mov')], [-23, -23])

    def test_clamping_is_told_only_of_a_box_that_is_written(self):
        encoded('quiet.m4a', '-c:a', 'alac', parts=[(-65, 1)])
        self.assertNotIn('warnings', report('measure', 'quiet.m4a')[0])
        self.assertIn('range', report('tag', 'quiet.m4a', '--in-place')[0]['warnings'][0])


class AlbumTest(support.TestCase):
    def setUp(self):
        super().setUp()
        os.mkdir('album')
        for name, part in ('a', (-20, 2)), ('b', (-26, 6)), ('c', (-50, 6)):
            encoded(f'album/{name}.m4a', '-c:a', 'alac', parts=[part])
        pathlib.Path('album/notes.txt').write_text('not media')

    def test_is_gated_as_one(self):
        results = report('tag', 'album', '--album', '--in-place')
        self.assertEqual(len(results), 3)
        self.assertEqual(lufs(plain('album/c.m4a')[0][PROGRAMME]), -50)
        for name in 'abc':
            album = plain(f'album/{name}.m4a', 'moov/trak/udta/ludt/alou')
            self.assertEqual(lufs(album[0][PROGRAMME]), -23.75)

    def test_a_broken_track_leaves_the_others_without_an_album(self):
        os.truncate('album/b.m4a', 500)
        results = report('tag', 'album', '--album', '--in-place', status=3)
        self.assertEqual(results[1]['error']['code'], 'DATA_LOSS')
        self.assertIn('album/b.m4a failed', results[0]['warnings'][0])
        self.assertEqual(len(plain('album/a.m4a')), 1)
        self.assertEqual(plain('album/a.m4a', 'moov/trak/udta/ludt/alou'), [])

    def test_a_daemon_writes_the_same(self):
        shutil.copy(DATA / 'drc/three-sets.m4a', 'album')
        shutil.copytree('album', 'local')
        mill('tag', 'local', '--album', '--in-place')
        with support.daemon('--state', 'state') as daemon:
            mill('tag', 'album', '--album', '--in-place', '--server', daemon.address)
        for name in os.listdir('local'):
            self.assertEqual(read(f'album/{name}'), read(f'local/{name}'), name)


class SafetyTest(support.TestCase):
    def test_in_place_keeps_permissions(self):
        os.chmod(encoded('in.m4a'), 0o640)
        mill('tag', 'in.m4a', '--in-place')
        self.assertEqual(os.stat('in.m4a').st_mode & 0o777, 0o640)

    def test_a_full_disk_or_a_kill_leaves_the_original(self):
        before = read(encoded('in.m4a', '-c:a', 'alac'))
        # Past the limit a write fails, or kills if the signal is not ignored.
        for on_signal in signal.SIG_IGN, signal.SIG_DFL:
            def limit():
                signal.signal(signal.SIGXFSZ, on_signal)
                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2,) * 2)
            done = subprocess.run([support.BINARY, 'tag', 'in.m4a', '--in-place'],
                                  preexec_fn=limit, capture_output=True)
            self.assertIn(done.returncode, (3, -signal.SIGXFSZ))
            self.assertEqual(read('in.m4a'), before)
            self.assertEqual(sorted(os.listdir()), ['in.m4a', 'in.wav'])

    def test_pipes(self):
        mill('tag', encoded('in.m4a'), '-o', 'out.m4a')
        self.assertEqual(mill('tag', '-', '-o', '-', stdin=read('in.m4a')).stdout,
                         read('out.m4a'))

    def test_refusals(self):
        error = report('tag', encoded('in.flac'), '-o', 'out', status=3)[0]['error']
        self.assertEqual(error['code'], 'UNIMPLEMENTED')
        mill('tag', 'in.wav', status=2)
        mill('tag', 'in.wav', 'in.flac', '-o', 'out', status=2)
        self.assertFalse(os.path.exists('out'))


if __name__ == '__main__':
    support.main()
