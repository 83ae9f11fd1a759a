// What a rate and a layout call for: the elements, their bandwidth and SBR, and
// the configuration that says so.

#ifndef CODEC_USAC_ENCODER_STREAM_PLAN_H_
#define CODEC_USAC_ENCODER_STREAM_PLAN_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/encoder.h"
#include "codec/sbr/layout.h"
#include "codec/usac/encoder/frame.h"

namespace loudmill::usac::encoding {

// The decoder's input buffer holds this much for each channel but an LFE.
inline constexpr int kBufferBitsPerChannel = 6144;

struct StreamPlan {
  int64_t bits_per_second = 0;
  int frame_samples = 0;
  int buffer_bits = 0;
  int pre_roll_frames = 0;
  uint32_t drc_gain_bytes = 0;
  std::optional<sbr::Layout> sbr;
  std::vector<CoreSetup> elements;
  // For each coded channel, its place in the input.
  std::vector<size_t> input_channels;
  // UsacConfig(). Its elements are the pre-roll, the DRC gains if there are
  // any, the channel elements, and a fill element.
  std::vector<uint8_t> config;
  std::vector<uint8_t> audio_specific_config;
};

// FAILED_PRECONDITION for a rate, a layout or a bit rate that is not offered.
absl::StatusOr<StreamPlan> PlanStream(const EncoderOptions& options);

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_STREAM_PLAN_H_
