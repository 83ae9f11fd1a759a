#!/bin/bash
# bazel run //tests/benchmarks/meter [-- /absolute/path/of/other/music]
set -euo pipefail

ffmpeg -nostdin -v error -i "${1:-tests/data/analysis/music.flac}" -t 60 \
  -ac 2 -ar 48000 -f f32le - | tests/benchmarks/meter/beside_libebur128
