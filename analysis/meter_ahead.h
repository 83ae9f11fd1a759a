// Shares the metering of one long recording among idle threads.

#ifndef ANALYSIS_METER_AHEAD_H_
#define ANALYSIS_METER_AHEAD_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "analysis/hop_meter.h"
#include "audio/block.h"
#include "audio/idle_threads.h"
#include "audio/sliceable_source.h"

namespace loudmill {

// Who needs the samples.
enum class SampleReaders { kOnlyTheHopMeter, kOthersToo };

// ForEachBlock(source, take), for a `take` that feeds `meter` from its start.
// Idle threads measure slices of the source ahead of `take`, which is spared
// them if nobody else needs them. `take` runs on any one thread at a time.
// A slice that fails is left to `take`, so threads change no hop and no error.
absl::Status MeterAhead(
    SliceableSource& source, IdleThreads& threads, HopMeter& meter,
    SampleReaders readers,
    absl::FunctionRef<absl::Status(const AudioBlock&)> take);

}  // namespace loudmill

#endif  // ANALYSIS_METER_AHEAD_H_
