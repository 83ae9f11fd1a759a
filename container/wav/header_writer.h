#ifndef CONTAINER_WAV_HEADER_WRITER_H_
#define CONTAINER_WAV_HEADER_WRITER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "audio/channel_layout.h"
#include "codec/pcm/sample_format.h"

namespace loudmill::wav {

struct OutputFormat {
  pcm::SampleFormat sample_format = pcm::SampleFormat::kS16;
  uint32_t sample_rate_hz = 0;
  ChannelLayout layout;  // In any order; the samples follow in WaveOrder().
  bool is_always_rf64 = false;
  // Whole chunks, ahead of the samples and after their trailer.
  std::string chunks_before = {};
  std::string chunks_after = {};
};

// All that comes before the samples. Its length depends on `format` alone, so a
// header written without `data_bytes`, which says "to the end of the file", can
// be overwritten with the final one. Past 4 GiB that one is RF64.
std::vector<uint8_t> MakeHeader(const OutputFormat& format,
                                std::optional<uint64_t> data_bytes);

// What follows the samples under a header that states `data_bytes`: the pad
// byte of an odd chunk, or nothing.
std::vector<uint8_t> MakeTrailer(uint64_t data_bytes);

}  // namespace loudmill::wav

#endif  // CONTAINER_WAV_HEADER_WRITER_H_
