// The DRC sets that we offer listeners, and their gains for one programme.

#ifndef MEDIA_ENCODE_DRC_SETS_H_
#define MEDIA_ENCODE_DRC_SETS_H_

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "analysis/compressor/compressor.h"
#include "analysis/figures.h"
#include "audio/bit_writer.h"
#include "codec/drc/config.h"
#include "codec/drc/writer.h"

namespace loudmill {

class DrcSets {
 public:
  // In the order of their IDs, from 1.
  static constexpr std::array<drc::Effect, 3> kEffects = {
      drc::kNight, drc::kNoisy, drc::kLimited};
  static constexpr uint32_t kPayloadBytes =
      drc::GainPayloadBytes(kEffects.size());

  explicit DrcSets(const FrameLevels& levels);

  // uniDrcGain() with each set's gain at the start of that DRC frame.
  void WriteNodes(int64_t frame, BitWriter& bits) const;

  // Given what was measured after each set: a sentence for each that a loud
  // player will have to turn down.
  static std::vector<std::string> Warnings(
      std::span<const LoudnessFigures> heard);

 private:
  std::array<std::vector<int16_t>, kEffects.size()> gain_eighths_;
};

}  // namespace loudmill

#endif  // MEDIA_ENCODE_DRC_SETS_H_
