// Writes UsacSbrData(), and rounds the levels to those that are cheap to code.

#ifndef CODEC_USAC_ENCODER_SBR_SYNTAX_H_
#define CODEC_USAC_ENCODER_SBR_SYNTAX_H_

#include <array>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/sbr/bands.h"
#include "codec/sbr/grid.h"
#include "codec/sbr/layout.h"

namespace loudmill::usac::encoding {

// With more, not every grid of even borders could be written.
inline constexpr int kMaxWrittenEnvelopes = 4;

struct SbrFrame {
  int channels = 1;
  bool is_coupled = false;  // The second channel's levels are then a balance.
  // It spans time slots 0 to 16, and its borders are even.
  sbr::Grid grid = {};
  // Not yet rounded, in the steps that HasFineSteps() tells.
  std::array<std::array<sbr::BandValues, kMaxWrittenEnvelopes>, 2> envelopes =
      {};
  // These two hold for all channels, and the whole frame.
  std::array<int, sbr::kMaxNoiseBands> inverse_filtering = {};
  sbr::BandValues noise_floors = {};
};

// 1.5 dB in place of 3 dB.
inline bool HasFineSteps(const sbr::Grid& grid) { return grid.envelopes == 1; }

// What sbr_grid() takes.
int GridBits(const sbr::Grid& grid);

// The bands at high resolution that make up one band of an envelope.
inline sbr::BandRange HighBandsOf(const sbr::BandTables& bands,
                                  bool high_resolution, int band) {
  const std::vector<int>& borders = bands.envelope(high_resolution).borders;
  return {bands.high.index[borders[band]],
          bands.high.index[borders[band + 1] - 1] + 1};
}

class SbrWriter {
 public:
  void Write(const sbr::Layout& layout, const SbrFrame& frame, bool independent,
             BitWriter& bits);

 private:
  using Row = std::array<int, sbr::kQmfBands>;

  // One channel's part of a frame, and what the next one builds on.
  struct Channel {
    BitWriter directions;
    BitWriter envelopes;
    BitWriter noise_floors;
    Row latest_envelope = {};  // At high resolution.
    Row latest_noise_floor = {};
  };

  void CodeLevels(const sbr::BandTables& bands, const SbrFrame& frame,
                  int index, bool independent);

  std::array<Channel, 2> channels_;
  // Differences in time need the same steps and coupling on both sides.
  bool had_fine_steps_ = false;
  bool was_coupled_ = false;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_SBR_SYNTAX_H_
