#include "codec/als/encoder/wave_header.h"

#include <algorithm>

#include "absl/strings/string_view.h"

namespace loudmill::als {

std::vector<uint8_t> WaveHeader(const Config& config,
                                const AudioFormat& format) {
  std::vector<uint8_t> header;
  const auto text = [&](absl::string_view bytes) {
    header.insert(header.end(), bytes.begin(), bytes.end());
  };
  const auto number = [&](uint64_t value, int bytes) {
    value = std::min(value, (uint64_t{1} << 8 * bytes) - 1);
    for (int i = 0; i < bytes; ++i) header.push_back(value >> 8 * i);
  };
  const bool is_plain = config.channel_count <= 2 &&
                        format.layout == AssumedLayout(config.channel_count) &&
                        (format.integer_bits == 8 || format.integer_bits == 16);
  const uint64_t format_bytes = is_plain ? 16 : 40;
  const uint64_t frame_bytes = config.channel_count * config.sample_bits / 8;
  const uint64_t data_bytes = config.length.value_or(0) * frame_bytes;
  text("RIFF");
  number(20 + format_bytes + data_bytes, 4);
  text("WAVEfmt ");
  number(format_bytes, 4);
  number(is_plain ? 1 : 0xFFFE, 2);
  number(config.channel_count, 2);
  number(config.sample_rate_hz, 4);
  number(config.sample_rate_hz * frame_bytes, 4);
  number(frame_bytes, 2);
  number(config.sample_bits, 2);
  if (!is_plain) {
    number(22, 2);  // cbSize.
    number(format.integer_bits, 2);
    number(WaveMask(format.layout), 4);
    text({"\1\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 16});  // Integer PCM.
  }
  text("data");
  number(data_bytes, 4);
  return header;
}

}  // namespace loudmill::als
