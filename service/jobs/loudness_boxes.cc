#include "service/jobs/loudness_boxes.h"

#include "audio/status.h"
#include "service/jobs/boxes/box_protos.h"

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

absl::StatusOr<v1::Boxes> MakeBoxes(const LoudnessFigures& figures,
                                    std::vector<std::string>& warnings) {
  const mp4::LoudnessValues values = ToBoxValues(figures);
  ASSIGN_OR_RETURN(const mp4::Bytes ludt,
                   mp4::MakeLoudnessBox({&values, 1}, warnings));
  return DescribeBoxes(ludt, {});
}

}  // namespace loudmill
