#include "codec/spectral/ics.h"

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::spectral {

void Ics::SetGrouping(uint32_t grouping) {
  group_count = 1;
  for (uint8_t window = 1; window < kShortWindows; ++window) {
    const bool joins_previous = (grouping >> (7 - window) & 1) != 0;
    if (!joins_previous) group_starts[group_count++] = window;
  }
  group_starts[group_count] = kShortWindows;
}

absl::StatusOr<Ics> ParseIcs(BitReader& bits, const BandTables& tables,
                             bool after_short_slope) {
  Ics ics;
  ics.sequence = static_cast<WindowSequence>(bits.Read(2));
  if (ics.sequence == WindowSequence::kLongStart && after_short_slope) {
    ics.sequence = WindowSequence::kStopStart;
  }
  ics.shape = static_cast<WindowShape>(bits.Read(1));
  ics.bands = ics.is_short() ? &tables.short_window : &tables.long_window;
  RETURN_IF_ERROR(ParseMaxBand(bits, ics));
  if (ics.is_short()) ics.SetGrouping(bits.Read(7));
  return ics;
}

absl::Status ParseMaxBand(BitReader& bits, Ics& ics) {
  ics.max_band = static_cast<int>(bits.Read(ics.is_short() ? 4 : 6));
  if (ics.max_band <= ics.bands->count) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "max_sfb is ", ics.max_band, " of ", ics.bands->count, " bands"));
}

}  // namespace loudmill::spectral
