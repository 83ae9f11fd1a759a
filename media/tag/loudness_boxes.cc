#include "media/tag/loudness_boxes.h"

namespace loudmill {

mp4::LoudnessValues ToBoxValues(const LoudnessFigures& figures) {
  return {.programme_lufs = figures.integrated_lufs,
          .anchor_lufs = AnchorLufs(figures),
          .range_high_lufs = figures.range_high_lufs,
          .max_momentary_lufs = figures.max_momentary_lufs,
          .max_short_term_lufs = figures.max_short_term_lufs,
          .range_lu = figures.range_lu,
          .true_peak_dbtp = figures.true_peak_dbtp,
          .sample_peak_dbfs = figures.sample_peak_dbfs};
}

absl::StatusOr<mp4::Bytes> MakeBoxes(const LoudnessFigures& figures,
                                     std::vector<std::string>& warnings) {
  const mp4::LoudnessValues values = ToBoxValues(figures);
  return mp4::MakeLoudnessBox({&values, 1}, warnings);
}

}  // namespace loudmill
