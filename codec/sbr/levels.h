// Envelopes and noise floors, from their deltas to energies: ISO/IEC 14496-3,
// 4.6.18.3.4 and 4.6.18.3.5.

#ifndef CODEC_SBR_LEVELS_H_
#define CODEC_SBR_LEVELS_H_

#include <array>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/sbr/bands.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/grid.h"

namespace loudmill::sbr {

// One channel's quantised levels. Deltas in time build on the previous frame's.
class Levels {
 public:
  // sbr_dtdf(). A PVC frame has no envelopes.
  void ReadDirections(BitReader& bits, const ChannelFrame& frame,
                      bool independent);

  struct EnvelopeSyntax {
    bool coarse;   // bs_amp_res.
    bool balance;  // The second channel of a coupled pair.
    bool inter_tes;
  };
  // sbr_envelope(), which also holds the frame's inter-TES modes.
  absl::Status ReadEnvelopes(BitReader& bits, const BandTables& bands,
                             EnvelopeSyntax syntax, ChannelFrame& frame);
  // sbr_noise().
  absl::Status ReadNoiseFloors(BitReader& bits, const BandTables& bands,
                               const Grid& grid, bool balance);

  // Sets the frame's energies and noise floors.
  void Dequantize(const BandTables& bands, ChannelFrame& frame) const;
  // Shares out a coupled pair's levels. `left` holds them dequantised, and this
  // is the balance.
  void Pan(const BandTables& bands, ChannelFrame& left,
           ChannelFrame& right) const;

 private:
  using Row = std::array<int, kQmfBands>;

  std::array<bool, kMaxEnvelopes> envelope_in_time_ = {};
  std::array<bool, kMaxNoiseFloors> noise_in_time_ = {};
  int half_octaves_per_step_ = 1;
  std::array<Row, kMaxEnvelopes> envelopes_ = {};
  std::array<Row, kMaxNoiseFloors> noise_floors_ = {};
  Row latest_envelope_ = {};  // At high resolution.
  Row latest_noise_floor_ = {};
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_LEVELS_H_
