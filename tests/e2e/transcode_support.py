"""Runs `transcode`, and asks FFmpeg about its outputs."""
import json
import subprocess

import numpy as np

from support import report


def probe(path, *flags):
    return json.loads(subprocess.check_output(
        ['ffprobe', '-v', 'quiet', '-of', 'json', *flags, path]))


def times(path, stream):
    """When each packet is presented, in order."""
    packets = probe(path, '-select_streams', stream, '-show_entries', 'packet=pts_time')
    return np.sort([float(packet['pts_time']) for packet in packets['packets']])


def transcode(source, output, *flags, **options):
    return report('transcode', source, '-o', output, '--overwrite', *flags, **options)[0]
