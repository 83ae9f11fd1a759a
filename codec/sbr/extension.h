// SBR as HE-AAC and BSAC carry it: an extension beside a core at half the rate.

#ifndef CODEC_SBR_EXTENSION_H_
#define CODEC_SBR_EXTENSION_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"

namespace loudmill::sbr {

// sbr_extension_data(), where it lies in a frame.
struct Payload {
  bool has_header() const;

  BitReader bits;
  size_t bit_count;
  bool has_crc;
};

// The count and esc_count that come before an extension, in bytes.
inline size_t ReadPayloadBytes(BitReader& bits) {
  const size_t count = bits.Read(4);
  return count < 15 ? count : 14 + bits.Read(8);
}

// For one element. Samples are on a 16-bit scale. For each frame call
// StartFrame(), and then Extend() for each channel or ExtendToStereo().
class Extension {
 public:
  // `core_frame_length` is 1024 or 960.
  Extension(uint32_t core_rate_hz, size_t core_frame_length,
            size_t channel_count);
  ~Extension();

  // Without a payload, before the first header and after an error, the frame is
  // only brought to twice the rate.
  absl::Status StartFrame(const std::optional<Payload>& payload);

  // Whether any frame so far has had data for it.
  bool has_parametric_stereo() const;

  // `out` is twice as long as `core`. A core that can drop its upper layers
  // keeps the first `core_bands` QMF bands to itself, even above the crossover.
  void Extend(size_t channel, std::span<const float> core, std::span<float> out,
              int core_bands = 0);

  void ExtendToStereo(std::span<const float> core, std::span<float> left,
                      std::span<float> right);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_EXTENSION_H_
