#include "service/jobs/measure_programme.h"

#include "analysis/meter.h"

namespace loudmill {

absl::StatusOr<LoudnessFigures> MeasureToEnd(BlockSource& source) {
  Meter meter;
  for (;;) {
    ASSIGN_OR_RETURN(const AudioBlock block, source.Next());
    if (block.empty()) return meter.Finish();
    RETURN_IF_ERROR(meter.Add(block));
  }
}

}  // namespace loudmill
