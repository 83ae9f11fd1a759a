// ics_info(): how a channel's frame is cut into windows.

#ifndef CODEC_SPECTRAL_ICS_H_
#define CODEC_SPECTRAL_ICS_H_

#include <array>
#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/spectral/bands.h"

namespace loudmill::spectral {

// The first four are the values of window_sequence.
enum class WindowSequence {
  kOnlyLong,
  kLongStart,
  kEightShort,
  kLongStop,
  kStopStart,
};

enum class WindowShape { kSine, kKaiserBessel };

// Spectra hold their windows one after another, never interleaved.
struct Ics {
  WindowSequence sequence = WindowSequence::kOnlyLong;
  WindowShape shape = WindowShape::kSine;
  const BandTable* bands = nullptr;
  int max_band = 0;  // max_sfb: the bands from here up are zero.
  int group_count = 1;
  // The first window of each group, and then the number of windows.
  std::array<uint8_t, kShortWindows + 1> group_starts = {0, 1};

  bool is_short() const { return sequence == WindowSequence::kEightShort; }
  bool starts_with_short_slope() const {
    return sequence >= WindowSequence::kEightShort;
  }
  bool ends_with_short_slope() const {
    return sequence != WindowSequence::kOnlyLong &&
           sequence != WindowSequence::kLongStop;
  }
  int window_count() const { return group_starts[group_count]; }
  int window_lines() const { return bands->lines(); }
  int coded_lines() const { return bands->edges[max_band]; }

  // The lines of one band in one window.
  template <typename T>
  std::span<T> Lines(std::span<T> spectrum, int window, int band) const {
    return spectrum.subspan(window * window_lines() + bands->edges[band],
                            bands->edges[band + 1] - bands->edges[band]);
  }

  // Applies scale_factor_grouping to eight short windows.
  void SetGrouping(uint32_t grouping);
};

// `after_short_slope` tells how the previous frame ended, which is all that
// sets a stop-start window apart from a start window. The result points into
// `tables`.
absl::StatusOr<Ics> ParseIcs(BitReader& bits, const BandTables& tables,
                             bool after_short_slope);

// max_sfb, or the second channel's max_sfb1.
absl::Status ParseMaxBand(BitReader& bits, Ics& ics);

}  // namespace loudmill::spectral

#endif  // CODEC_SPECTRAL_ICS_H_
