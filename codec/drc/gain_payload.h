// ISO/IEC 23003-4, uniDrcGain(): the nodes of one DRC frame.

#ifndef CODEC_DRC_GAIN_PAYLOAD_H_
#define CODEC_DRC_GAIN_PAYLOAD_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/drc/config.h"

namespace loudmill::drc {

struct GainNode {
  // From the start of the DRC frame. Negative for a node that the frame before
  // had no room for.
  int time_frames = 0;
  float gain_db = 0;
  float slope_db_per_frame = 0;
};

// The grid of node times: the power of two in (0.5, 1] ms.
int DefaultDeltaTMinFrames(uint32_t sample_rate_hz);

class GainPayloadReader {
 public:
  // `coefficients` must outlive it.
  GainPayloadReader(const Coefficients& coefficients, uint32_t sample_rate_hz,
                    int frame_length);

  absl::Status Read(std::span<const uint8_t> payload);

  // In order of time, after a successful Read().
  std::span<const GainNode> nodes(size_t sequence_index) const {
    return sequences_[sequence_index].nodes;
  }

 private:
  struct Sequence {
    const GainSet* set = nullptr;
    std::vector<GainNode> nodes;
  };

  absl::Status ReadSequence(BitReader& bits, Sequence& sequence) const;
  void ReadTimes(const GainSet& set, int step_frames, BitReader& bits,
                 std::vector<GainNode>& nodes) const;

  int default_step_frames_;
  int frame_length_;
  std::vector<Sequence> sequences_;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_GAIN_PAYLOAD_H_
