#include "analysis/meter_ahead.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "audio/frame_tap.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Long beside the second that a slice warms up in, and short enough that a job
// that arrives soon gets its thread.
constexpr uint64_t kSliceSeconds = 30;
// So that a thread that is late, or busy with `take`, holds up no other.
constexpr size_t kSlicesPerThread = 2;
constexpr size_t kMostSlices = 32;  // In a round, to bound the memory.

class SharedMetering {
 public:
  SharedMetering(SliceableSource& source, HopMeter& meter,
                 SampleReaders readers,
                 absl::FunctionRef<absl::Status(const AudioBlock&)> take)
      : source_(source),
        extent_(source.sliceable()),
        meter_(meter),
        readers_(readers),
        take_(take),
        tap_(source) {}

  absl::Status Run(IdleThreads& threads) {
    for (bool goes_on = true; goes_on && SlicesLeft() >= 2;) {
      ASSIGN_OR_RETURN(goes_on,
                       threads.count() > 0 ? Share(threads) : GoOnAlone());
    }
    return tap_.Draw(UINT64_MAX, take_).status();
  }

 private:
  uint64_t SlicesLeft() const {
    return (extent_.seconds - second_) / kSliceSeconds;
  }

  absl::StatusOr<bool> GoOnAlone() {
    second_ += kSliceSeconds;
    return tap_.Draw(
        meter_.frames_ahead() + kSliceSeconds * extent_.sample_rate_hz, take_);
  }

  // One round of slices, while `take` catches up with the round before.
  absl::StatusOr<bool> Share(IdleThreads& threads) {
    meter_.CatchUp();
    std::vector<absl::StatusOr<HopMeter::Slice>> slices(std::min(
        {SlicesLeft(), kMostSlices, kSlicesPerThread * (threads.count() + 1)}));
    absl::StatusOr<bool> caught_up;
    threads.ForEach(1 + slices.size(), [&](size_t part) {
      if (part == 0) {
        caught_up = tap_.Draw(meter_.frames_ahead(), take_);
      } else {
        slices[part - 1] = MeasureFrom(second_ + (part - 1) * kSliceSeconds);
      }
    });
    if (!caught_up.value_or(false)) return caught_up;
    for (absl::StatusOr<HopMeter::Slice>& slice : slices) {
      if (!slice.ok()) return false;
      RETURN_IF_ERROR(meter_.Adopt(*std::move(slice)));
      second_ += kSliceSeconds;
    }
    if (readers_ == SampleReaders::kOnlyTheHopMeter) {
      RETURN_IF_ERROR(source_.SkipTo(second_));
      tap_.Discard();
      meter_.ExpectNoRepeat();
    }
    return true;
  }

  // The first slice starts from silence, as the meter itself would.
  absl::StatusOr<HopMeter::Slice> MeasureFrom(uint64_t second) const {
    const uint64_t warm_up_seconds = std::min<uint64_t>(second, 1);
    ASSIGN_OR_RETURN(const auto audio,
                     source_.OpenAt(second - warm_up_seconds));
    return meter_.MeasureSlice(*audio, warm_up_seconds * extent_.sample_rate_hz,
                               kSliceSeconds * extent_.sample_rate_hz);
  }

  SliceableSource& source_;
  const SliceableSource::Extent extent_;
  HopMeter& meter_;
  const SampleReaders readers_;
  const absl::FunctionRef<absl::Status(const AudioBlock&)> take_;
  FrameTap tap_;
  uint64_t second_ = 0;  // How far the meter is.
};

}  // namespace

absl::Status MeterAhead(
    SliceableSource& source, IdleThreads& threads, HopMeter& meter,
    SampleReaders readers,
    absl::FunctionRef<absl::Status(const AudioBlock&)> take) {
  return SharedMetering(source, meter, readers, take).Run(threads);
}

}  // namespace loudmill
