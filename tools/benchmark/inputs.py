"""Makes the benchmark's audio from the loops in Debian's sonic-pi-samples."""
import pathlib
import subprocess

SAMPLES = pathlib.Path('/usr/share/sonic-pi/samples')
SECONDS = 600
SURROUND = 'pan=5.1|FL=c0|FR=c1|FC=0.5*c0+0.5*c1|LFE=0.2*c0|BL=0.5*c1|BR=0.5*c0'


def _ffmpeg(output: pathlib.Path, *arguments: str, seconds: int = SECONDS) -> str:
    if not output.exists():
        partial = output.with_stem('partial')
        subprocess.run(['ffmpeg', '-nostdin', '-v', 'error', '-y', *arguments, '-t', str(seconds),
                        '-ar', '48000', str(partial)], check=True)
        partial.rename(output)
    return str(output)


def _music(folder: pathlib.Path, name: str, pattern: str, gain_db: int) -> str:
    files = sorted(SAMPLES.glob(pattern))
    inputs = [word for file in files for word in ('-i', str(file))]
    stereo = ''.join(f'[{i}]aresample=48000,aformat=channel_layouts=stereo[s{i}];'
                     for i in range(len(files)))
    joined = ''.join(f'[s{i}]' for i in range(len(files)))
    once = _ffmpeg(folder / f'{name}-once.wav', *inputs, '-filter_complex',
                   f'{stereo}{joined}concat=n={len(files)}:v=0:a=1,volume={gain_db}dB')
    return _ffmpeg(folder / f'{name}.wav', '-stream_loop', '-1', '-i', once)


def _master(folder: pathlib.Path, music: str) -> str:
    """Two minutes of 50 Mbit/s pictures with eight mono tracks of 24 bits."""
    tracks = ''.join(f'[1]pan=mono|c0=c{i % 2}[a{i}];' for i in range(8)).rstrip(';')
    return _ffmpeg(folder / 'master.mxf', '-f', 'lavfi', '-i', 'color=s=352x288:r=25', '-i', music,
                   '-filter_complex', tracks, '-map', '0',
                   *[word for i in range(8) for word in ('-map', f'[a{i}]')],
                   '-b:v', '50M', '-minrate', '50M', '-maxrate', '50M', '-bufsize', '8M',
                   '-c:a', 'pcm_s24le', seconds=SECONDS // 5)


def deliveries(folder: pathlib.Path, audio: dict[str, str]) -> dict[str, str]:
    """What farms receive, made from the inputs that make() gives."""
    stereo, surround = ('-i', audio['dense music']), ('-i', audio['dense 5.1'])
    pictures = _ffmpeg(folder / 'pictures.mov', '-f', 'lavfi', '-i',
                       'testsrc2=s=720x576:r=25,noise=alls=20:allf=t', '-b:v', '15M', '-c:v', 'mpeg2video',
                       '-minrate', '15M', '-maxrate', '15M', '-bufsize', '4M', seconds=4)
    film = '-stream_loop', '-1', '-i', pictures, *surround, '-map', '0:v', '-c:v', 'copy'
    mono = [f'[{i}]' for i in 'abcdef']
    return {
        'Stereo 24-bit WAV': _ffmpeg(folder / 'stereo24.wav', *stereo, '-af', 'volume=0.9',
                                     '-c:a', 'pcm_s24le'),
        '5.1 24-bit WAV': _ffmpeg(folder / 'surround24.wav', *surround, '-af', 'volume=0.9',
                                  '-c:a', 'pcm_s24le'),
        'AAC-LC, 192 kbit/s': _ffmpeg(folder / 'aac.m4a', *stereo, '-b:a', '192k',
                                      '-aac_coder', 'fast'),
        'FLAC': _ffmpeg(folder / 'dense.flac', *stereo),
        '5.1 AC-3 in TS with 15 Mbit/s video': _ffmpeg(
            folder / 'air.ts', *film, '-map', '1', '-c:a', 'ac3', '-b:a', '384k'),
        'MXF, six mono tracks and the same video': _ffmpeg(
            folder / 'film.mxf', *film, '-filter_complex', '[1]channelsplit=5.1' + ''.join(mono),
            *[word for label in mono for word in ('-map', label)], '-c:a', 'pcm_s24le'),
    }


def make(folder: pathlib.Path) -> dict[str, str]:
    """The path of each input by its name. Files that exist are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    dense = _music(folder, 'dense', 'loop_*.flac', -1)
    return {
        'dense music': dense,
        'quiet music': _music(folder, 'quiet', 'ambi_*.flac', -20),
        'dense 5.1': _ffmpeg(folder / 'surround.wav', '-i', dense, '-af', SURROUND),
        'MXF master': _master(folder, dense),
        'full-scale tone': _ffmpeg(folder / 'tone.wav', '-f', 'lavfi', '-i',
                                   'aevalsrc=sin(2*PI*997*t)|sin(2*PI*997*t):s=48000'),
        'silence after sound': _ffmpeg(folder / 'silence.wav', '-i', dense, '-af', 'atrim=0:5,apad'),
        'minute': _ffmpeg(folder / 'minute.wav', '-i', dense, seconds=SECONDS // 10),
        'spot': _ffmpeg(folder / 'spot.wav', '-i', dense, seconds=30),
    }
