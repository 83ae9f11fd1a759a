"""`loudmill fix`: the output passes, and all else in it is the input's."""
import json
import os
import pathlib
import random
import re
import shutil
import struct
import subprocess

import numpy as np

import support
from grpc_support import wait_until
from support import DATA, RATE, daemon, ffmpeg, mill, report, samples, tone, wav

R128 = '--profile', 'ebu-r128'
CALM = '--profile', 'atsc-a85-short'
VIDEO = '-f', 'lavfi', '-i', 'testsrc=s=64x48:r=25:d=2'


def read(path):
    return pathlib.Path(path).read_bytes()


def noise(db, seconds=2, channels=2, seed=1):
    """Low-passed, so that every codec keeps it, and unlike itself at any lag."""
    white = np.random.default_rng(seed).normal(size=(round(seconds * RATE) + 8, channels))
    signal = sum(white[i:len(white) - 8 + i] for i in range(8))
    return signal / signal.std() * 10 ** (db / 20)


def fix(source, *flags, profile=R128):
    """The output and the result, once `check` has agreed."""
    output = 'out' + os.path.splitext(source)[1]
    result, = report('fix', source, '-o', output, '--overwrite', *profile, *flags)
    mill('check', output, *profile, *[flag for flag in flags if not flag.startswith('--method')])
    return output, result


def refusal(source, *flags):
    result, = report('fix', source, '-o', 'refused', *flags, status=1)
    assert not os.path.exists('refused')
    return result['compliance']['advice']


def probe(path, entries, *flags):
    return json.loads(subprocess.run(
        ['ffprobe', '-v', 'quiet', '-of', 'json', *flags, '-show_entries', entries, path],
        capture_output=True, check=True).stdout)


def copied(path, streams, form='data'):
    return ffmpeg('-i', path, '-map', streams, '-c', 'copy', '-f', form, '-').stdout


def complaints(path):
    """How many FFmpeg and MediaInfo have."""
    facts = subprocess.run(['mediainfo', '--ParseSpeed=1', '--Output=XML', path],
                           capture_output=True, check=True).stdout
    return len(re.findall(rb'<\w*(?:Error|Truncated|Warning)', facts)) + ffmpeg(
        '-v', 'warning', '-err_detect', 'crccheck', '-i', path, '-map', '0:a',
        '-f', 'null', '-').stderr.count(b'\n')


def lag(one, other):
    spectra = [np.fft.rfft(signal, 1 << 18) for signal in (one, other)]
    return np.fft.irfft(spectra[0].conj() * spectra[1]).argmax()


def changed_bytes(source, output):
    before, after = (np.frombuffer(read(path), np.uint8) for path in (source, output))
    assert len(before) == len(after), 'the size changed'
    return np.flatnonzero(before != after)


def other_packets(path, audio_pid):
    """By their place in a transport stream. Null packets may be taken for audio."""
    data = read(path)
    return {at: data[at:at + 188] for at in range(0, len(data), 188)
            if struct.unpack_from('>H', data, at + 1)[0] & 0x1fff not in (audio_pid, 0x1fff)}


def ac3(*spots, codec='ac3'):
    """An elementary stream with 1.6 s for each (LUFS, dialnorm)."""
    path = 'spots.' + codec
    pathlib.Path(path).write_bytes(b''.join(
        ffmpeg('-i', wav(tone((lufs, 1.6))), '-dialnorm', dialnorm, '-frames:a', 50,
               '-f', codec, '-').stdout for lufs, dialnorm in spots))
    pathlib.Path('spots.csv').write_text('name,start,duration\n' + ''.join(
        f'spot {i},{1.6 * i:.1f},1.6\n' for i in range(len(spots))))
    return path


class PcmTest(support.TestCase):

    def test_no_byte_changes_but_the_samples_of_the_chosen_channels(self):
        """The same file with other samples differs only where samples lie."""
        chance = random.Random(1)
        for name, codecs, flags in (
                ('in.wav', 'u8 s16le s24le s32le f32le f64le', []),
                ('in.wav', 's24le', ['-rf64', 'always']),
                ('in.aiff', 's16be s24be f32be', []),
                ('in.caf', 's16be s24le f64be', []),
                ('in.mov', 's16be s24le f32be', VIDEO),
                ('in.mxf', 's16le s24le', VIDEO)):
            codec, channels = chance.choice(codecs.split()), chance.randrange(3, 7)
            first = chance.randrange(channels - 1)
            with self.subTest(name=name, codec=codec, channels=channels, first=first):
                signal = noise(-36, channels=channels)
                masks = []
                for level in 0.3137, -0.7219:
                    other = signal.copy()
                    other[:, first:first + 2] = level
                    for path, audio in (name, signal), ('other' + name[2:], other):
                        ffmpeg('-i', wav(audio, 'source.wav'), *flags, '-c:a', 'pcm_' + codec,
                               '-bitexact', path)
                    masks.append(changed_bytes(name, 'other' + name[2:]))
                names = ['-'] * first + ['stereo'] + ['-'] * (channels - first - 2)
                output, result = fix(name, '--channels=' + ','.join(names))
                self.assertEqual(result['method'], 'GAIN')
                strays = np.setdiff1d(changed_bytes(name, output), np.union1d(*masks))
                # Low bytes that are zero in all three floats may differ too.
                self.assertTrue(len(strays) == 0 or codec.startswith('f'), strays[:5])
                gains = np.ones(channels)
                gains[first:first + 2] = 10 ** (result['changes'][0]['gain_db'] / 20)
                error = samples(output, channels) - samples(name, channels) * gains
                self.assertLess(abs(error).max(), 0.02 if codec == 'u8' else 3e-4)
                self.assertFalse(np.delete(error, [first, first + 1], axis=1).any())

    def test_each_wrapping_of_mxf_and_matroska_keeps_its_size_and_reads_cleanly(self):
        d10 = ('-f', 'lavfi', '-i', 'color=s=720x608:r=25:d=0.6', '-pix_fmt', 'yuv422p', '-g', 1,
               '-b:v', '30M', '-minrate', '30M', '-maxrate', '30M', '-bufsize', 1200000,
               '-rc_init_occupancy', 1200000, '-shortest', '-f', 'mxf_d10')
        for name, flags in (('atom.mxf', ('-ac', 1, '-f', 'mxf_opatom')), ('d10.mxf', d10),
                            ('in.mkv', VIDEO)):
            with self.subTest(name):
                ffmpeg('-i', wav(noise(-36, 0.6)), *flags, '-c:a', 'pcm_s24le', name)
                output, _ = fix(name, *(['--channels=stereo'] if name == 'd10.mxf' else []))
                self.assertEqual(os.path.getsize(output), os.path.getsize(name))
                self.assertEqual(complaints(output), complaints(name))

    def test_several_mixes_of_mono_tracks_share_one_limiter_each(self):
        signal = noise(-40, channels=4)
        signal[RATE, 0] = 0.5
        inputs = [word for i in range(4) for word in ('-i', wav(signal[:, i:i + 1], f'{i}.wav'))]
        ffmpeg(*VIDEO, *inputs, *[word for i in range(5) for word in ('-map', i)],
               '-c:a', 'pcm_s24le', 'in.mxf')
        output, result = fix('in.mxf', '--channels=stereo+stereo')
        self.assertEqual([change['method'] for change in result['changes']], ['LIMITER', 'GAIN'])
        episode, = result['changes'][0]['limiting']['episodes']
        self.assertAlmostEqual(episode['start_seconds'], 1, delta=0.05)
        self.assertEqual(copied(output, '0:v'), copied('in.mxf', '0:v'))

    def test_line_up_tone_and_spots_that_pass_keep_their_samples(self):
        signal = np.concatenate([tone((-18, 3)), noise(-36, 3)])
        output, _ = fix(wav(signal), '--skip-lineup')
        self.assertTrue((samples(output) == samples('in.wav'))[:3 * RATE].all())

        pathlib.Path('spots.csv').write_text('name,start,end\na,0,1\nb,1,2\nc,2,3\n')
        output, result = fix(wav(tone((-30, 1), (-23, 1), (-12, 1))), '--segments=spots.csv')
        self.assertEqual([(change['segment']['name'], round(change['gain_db']))
                          for change in result['changes']], [('a', 7), ('c', -11)])
        self.assertTrue((samples(output) == samples('in.wav'))[RATE:2 * RATE].all())

    def test_the_leveller_acts_only_where_a_limit_on_short_term_loudness_is_broken(self):
        wav(tone((-26, 9), (-14, 3), (-26, 9)))
        self.assertEqual(fix('in.wav')[1]['method'], 'GAIN')
        result = fix('in.wav', profile=('--profile', 'ebu-r128-s1'))[1]
        episode, = result['changes'][0]['levelling']['episodes']
        self.assertTrue(4 < episode['start_seconds'] < 9 and 12 < episode['end_seconds'] < 17)

    def test_declared_loudness_follows_the_gain(self):
        for name, flags in ('in.wav', []), ('in.m4a', ['-c:a', 'alac']), ('aac.m4a', []):
            with self.subTest(name):
                ffmpeg('-i', wav(noise(-36), 'source.wav'), *flags, name)
                mill('tag', name, '--in-place')
                after = fix(name)[1]['after']
                self.assertAlmostEqual(after['declared'][0]['loudness']['integrated_lufs'],
                                       after['loudness']['integrated_lufs'], delta=0.13)


class CodedTest(support.TestCase):

    def test_audio_keeps_its_codec_its_timestamps_and_its_sync(self):
        fragments = '-frag_duration', 500000, '-movflags', 'empty_moov+default_base_moof+global_sidx'
        for name, flags in (
                ('in.mp4', VIDEO), ('first.mov', (*VIDEO, '-movflags', '+faststart')),
                ('fragments.mp4', (*VIDEO, '-bf', 0, *fragments)), ('alac.m4a', ('-c:a', 'alac')),
                ('eac3.mp4', (*VIDEO, '-c:a', 'eac3')), ('ac3.mkv', (*VIDEO, '-c:a', 'ac3')),
                ('mp2.ts', VIDEO), ('aac.ts', (*VIDEO, '-c:a', 'aac', '-muxrate', '600k')),
                ('in.aac', ()), ('in.mp3', ('-q:a', 4)), ('in.ac3', ('-ar', 44100)),
                ('in.flac', ())):
            with self.subTest(name):
                ffmpeg('-i', wav(noise(-36)), *flags, '-metadata', 'title=Kept', name)
                output, result = fix(name)
                entries = 'stream=codec_name,id,start_time:packet=stream_index,pts:format_tags=title'
                if name == 'in.flac':
                    entries = entries.replace(':packet=stream_index,pts', '')
                self.assertEqual(probe(output, entries, '-select_streams', 'a'),
                                 probe(name, entries, '-select_streams', 'a'))
                self.assertEqual(result['changes'][0].get('coded_again', False),
                                 'lac' not in name)
                self.assertEqual(lag(samples(name)[:, 0], samples(output)[:, 0]), 0)
                self.assertLessEqual(complaints(output), complaints(name))
                if 'testsrc' in str(flags):
                    self.assertEqual(copied(output, '0:v'), copied(name, '0:v'))
                if name.endswith('.ts'):
                    self.assertEqual(other_packets(output, 0x101), other_packets(name, 0x101))

    def test_what_needs_a_new_container_stays_in_its_codec(self):
        for name, flags in ('in.opus', ()), ('in.mkv', (*VIDEO, '-c:a', 'aac')):
            with self.subTest(name):
                ffmpeg('-i', wav(noise(-36)), *flags, name)
                self.assertEqual(probe(fix(name)[0], 'stream=codec_name'), probe(name, 'stream=codec_name'))

    def test_usac_that_needs_gain_declares_its_new_loudness(self):
        shutil.copy(DATA / 'drc/three-sets.m4a', 'in.m4a')
        output, result = fix('in.m4a')
        self.assertEqual(result['after']['audio'], result['before']['audio'])
        heard, = report('measure', output, '--target-loudness=-30', '--drc-effect=night')
        self.assertAlmostEqual(heard['loudness']['integrated_lufs'], -30, delta=0.3)

    def test_stale_replay_gain_is_named(self):
        ffmpeg('-i', wav(noise(-36)), '-metadata', 'REPLAYGAIN_TRACK_GAIN=+9 dB', 'in.mp3')
        self.assertIn('ReplayGain', fix('in.mp3')[1]['warnings'][0])

    def test_two_mixes_in_one_lossless_track(self):
        signal = noise(-36, channels=4)
        signal[:, 2:] *= 8
        ffmpeg('-i', wav(signal), '-c:a', 'alac', 'in.m4a')
        gains = [change['gain_db'] for change in fix('in.m4a', '--channels=stereo+stereo')[1]['changes']]
        self.assertAlmostEqual(gains[0] - gains[1], 18.06, delta=0.3)

    def test_he_aac_is_refused_by_name(self):
        done = mill('fix', DATA / 'formats/he-v2.adts', '-o', 'out.aac', *R128, '--json', status=3)
        self.assertIn(b'UNIMPLEMENTED', done.stdout)
        self.assertIn(b'HE-AAC', done.stdout)


class MetadataTest(support.TestCase):

    def test_dialnorm_alone_changes_a_few_bytes_of_each_frame(self):
        for codec, name in (('ac3', 'in.ac3'), ('eac3', 'in.ts'), ('ac3', 'in.mov'),
                            ('eac3', 'in.mkv'), ('ac3', 'in.m2ts')):
            with self.subTest(name):
                ffmpeg('-i', ac3((-18, -27), codec=codec), '-c', 'copy', name)
                output, result = fix(name, profile=CALM)
                self.assertEqual(result['method'], 'METADATA')
                self.assertEqual(result['changes'][0]['dialnorm_lufs'], -18)
                self.assertLessEqual(len(changed_bytes(name, output)), 5 * 50)
                self.assertTrue((samples(output) == samples(name)).all())
                self.assertEqual(complaints(output), complaints(name))

    def test_dialnorm_is_set_for_each_spot_even_after_a_gap(self):
        spots = (-24, -24), (-24, -24), (-24, -31), (-19, -19), (-17, -24)
        ffmpeg('-i', ac3(*spots), '-c', 'copy', '-muxrate', '400k', 'whole.ts')
        data = read('whole.ts')
        count = len(data) // 188
        pathlib.Path('in.ts').write_bytes(data[:count * 24 // 100 * 188] + data[count * 33 // 100 * 188:])
        self.assertIn('damaged', refusal('in.ts', *CALM, '--segments=spots.csv'))
        log = pathlib.Path('spots.csv')
        log.write_text(log.read_text().replace('spot 1,1.6,1.6\n', ''))
        result = fix('in.ts', '--segments=spots.csv', profile=CALM)[1]
        self.assertEqual([(change['segment']['name'], change['dialnorm_lufs']) for change in result['changes']],
                         [('spot 2', -24), ('spot 4', -17)])
        self.assertEqual(other_packets('out.ts', 0x100), other_packets('in.ts', 0x100))
        self.assertEqual(report('measure', 'out.ts', '--start=4.81', '--duration=1.58', '--target-loudness=-31')[0]['loudness'],
                         report('measure', 'in.ts', '--start=4.81', '--duration=1.58', '--target-loudness=-31')[0]['loudness'])

    def test_bursts_in_pcm_take_a_dialnorm_and_never_a_gain(self):
        bursts = copied(ac3((-18, -27)), '0:a', 'spdif')
        for name, codec in ('in.wav', 'pcm_s16le'), ('in.mov', 'pcm_s24be'):
            with self.subTest(name):
                pathlib.Path('bursts').write_bytes(bursts)
                ffmpeg('-f', 's16le', '-ar', RATE, '-ac', 2, '-i', 'bursts', '-c:a', codec, name)
                output, result = fix(name, profile=CALM)
                self.assertEqual(result['method'], 'METADATA')
                self.assertLessEqual(len(changed_bytes(name, output)), 5 * 50)
                self.assertIn('carried as PCM', refusal(name, *R128))

    def test_bursts_in_a_pair_of_mono_tracks_or_of_a_wide_track(self):
        pathlib.Path('bursts').write_bytes(copied(ac3((-18, -27)), '0:a', 'spdif'))
        raw = '-f', 's16le', '-ar', RATE, '-ac', 2, '-i', 'bursts'
        ffmpeg(*raw, *VIDEO, '-filter_complex', '[0]channelsplit[a][b]', '-map', 1, '-map', '[a]',
               '-map', '[b]', '-c:a', 'pcm_s24le', '-t', 1.6, 'in.mxf')
        ffmpeg(*raw, '-af', 'pan=4c|c2=c0|c3=c1', 'in.wav')
        for name, channels in ('in.mxf', 'stereo'), ('in.wav', '-,-,stereo'):
            with self.subTest(name):
                output, result = fix(name, '--channels=' + channels, profile=CALM)
                self.assertEqual(result['method'], 'METADATA')
                self.assertLessEqual(len(changed_bytes(name, output)), 5 * 50)
                self.assertIn('carried as PCM', refusal(name, *R128, '--channels=' + channels))

    def test_an_advert_gets_the_dialnorm_at_which_it_is_heard_no_louder_than_its_programme(self):
        programme = ac3((-25, -24))
        os.rename(programme, 'show.ac3')
        result = fix(ac3((-22.6, -24)), '--programme=show.ac3', profile=CALM)[1]
        self.assertEqual((result['method'], result['changes'][0]['dialnorm_lufs']), ('METADATA', -21))

    def test_gain_sets_dialnorm_unless_the_profile_follows_it(self):
        source = ac3((-18, -27))
        self.assertEqual(fix(source)[1]['after']['declared'][0]['loudness']['dialogue_lufs'], -23)
        after = fix(source, '--method=gain', profile=CALM)[1]['after']
        self.assertAlmostEqual(after['loudness']['integrated_lufs'], -27, delta=0.2)
        self.assertIn('metadata alone', refusal(source, *R128, '--method=metadata'))

    def test_usac_declares_what_each_drc_set_gives_and_decodes_as_before(self):
        for source in DATA / 'drc/three-sets.m4a', DATA / 'drc/with-sbr.m4a', support.EXAMPLES / 'advert-usac.m4a':
            with self.subTest(source.name):
                mill('fix', source, '-o', 'out.m4a', '--overwrite', '--method=metadata')
                for effect in [[], ['--drc-effect=night']][:1 + (source.parent.name == 'drc')]:
                    heard, = report('measure', 'out.m4a', '--target-loudness=-30', *effect)
                    self.assertAlmostEqual(heard['loudness']['integrated_lufs'], -30, delta=0.15)
                self.assertEqual(mill('decode', 'out.m4a', '-o', '-').stdout, mill('decode', source, '-o', '-').stdout)
                self.assertEqual(report('fix', 'out.m4a', '--in-place', '--method=metadata')[0]['method'], 'NONE')

    def test_usac_in_loas_gets_the_loudness_that_it_lacked(self):
        source = DATA / 'formats/usac-768.loas'
        after = report('fix', source, '-o', 'out.loas', '--method=metadata')[0]['after']
        self.assertAlmostEqual(after['declared'][0]['loudness']['true_peak_dbtp'],
                               after['loudness']['true_peak_dbtp'], delta=0.03)
        self.assertEqual(mill('decode', 'out.loas', '-o', '-').stdout, mill('decode', source, '-o', '-').stdout)


class CommandTest(support.TestCase):

    def test_a_file_that_passes_is_copied_or_left_alone(self):
        before = os.stat(wav(tone((-23, 1))))
        self.assertEqual(read(fix('in.wav')[0]), read('in.wav'))
        mill('fix', 'in.wav', '--in-place', *R128)
        self.assertEqual(os.stat('in.wav').st_ino, before.st_ino)

    def test_a_dry_run_tells_the_same_and_writes_nothing(self):
        wav(tone((-30, 1)))
        dry, = report('fix', 'in.wav', '-o', 'folder/', '--dry-run', *R128)
        self.assertEqual(os.listdir(), ['in.wav'])
        self.assertEqual(dry['changes'], fix('in.wav')[1]['changes'])

    def test_a_folder_keeps_its_tree_and_one_hopeless_file_stops_no_other(self):
        os.makedirs('shelf/a')
        os.makedirs('shelf/b')
        wav(tone((-30, 1)), 'shelf/a/1.wav')
        wav(tone((None, 1)), 'shelf/b/1.wav')
        pathlib.Path('shelf/notes.txt').write_text('not media')
        done = mill('fix', 'shelf', '-o', 'out/', *R128, status=1)
        self.assertIn(b'1 fixed, 0 needed nothing, 1 cannot be fixed', done.stdout)
        self.assertEqual([str(path) for path in sorted(pathlib.Path('out').rglob('*'))], ['out/a', 'out/a/1.wav'])

    def test_uploads_pipes_and_stored_jobs_give_the_same_bytes(self):
        expected = read(fix(wav(tone((-30, 1))))[0])
        self.assertEqual(mill('fix', '-', '-o', '-', *R128, stdin=read('in.wav')).stdout, expected)
        shutil.copy('in.wav', 'stored.wav')
        with daemon('--state', 'state', '--media-root', '.', '--output-root', '.') as server:
            remote = '--server', server.address
            mill('fix', 'in.wav', '--in-place', *R128, *remote)
            batch = mill('jobs', 'submit', 'fix', 'stored.wav', '--in-place', *R128, *remote).stdout.decode().strip()
            mill('jobs', 'watch', batch, *remote)
            self.assertEqual(report('jobs', 'result', batch, *remote)[0]['method'], 'GAIN')
        self.assertEqual(read('in.wav'), expected)
        self.assertEqual(read('stored.wav'), expected)

    def test_the_watch_folder_fixes_what_fails_into_a_folder_of_its_own(self):
        os.makedirs('in/fixed')
        for name, db in ('good', -23), ('quiet', -30), ('silent', None), ('fixed/quiet', -23):
            wav(tone((db, 1)), f'in/{name}.wav')
        with daemon('--state', 'state', '--media-root', '.', '--output-root', '.', '--watch', 'in',
                    '--watch-profile', 'ebu-r128', '--watch-fix', '--watch-settle', 0.1):
            wait_until(lambda: not list(pathlib.Path('in').glob('*.wav')))
        self.assertEqual(sorted(os.listdir('in/fixed')), ['quiet.2.wav', 'quiet.2.wav.json', 'quiet.wav'])
        self.assertEqual(len(os.listdir('in/failed')), 4)
        self.assertEqual(json.loads(read('in/fixed/quiet.2.wav.json'))['output'], 'quiet.2.wav')
        mill('check', 'in/fixed/quiet.2.wav', *R128)


if __name__ == '__main__':
    support.main()
