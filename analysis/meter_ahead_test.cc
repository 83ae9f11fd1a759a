#include "analysis/meter_ahead.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "analysis/meter.h"
#include "analysis/test_signals.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"
#include "tests/support/test_threads.h"

namespace loudmill {
namespace {

class Recording final : public SliceableSource {
 public:
  explicit Recording(const BlockBuffer& audio, uint64_t second = 0)
      : audio_(audio), frame_(second * rate_hz()) {}

  absl::StatusOr<AudioBlock> Next() override {
    constexpr size_t kBlockFrames = 9973;  // At a low rate, more than a second.
    const size_t frames =
        std::min(kBlockFrames, audio_.capacity_frames() - frame_);
    frame_ += frames;
    return Whole(audio_).Slice(frame_ - frames, frames);
  }
  Extent sliceable() const override {
    return {rate_hz(), audio_.capacity_frames() / rate_hz()};
  }
  absl::StatusOr<std::unique_ptr<BlockSource>> OpenAt(
      uint64_t second) override {
    if (second > last_opening_second) return absl::UnavailableError("away");
    return std::make_unique<Recording>(audio_, second);
  }
  absl::Status SkipTo(uint64_t second) override {
    EXPECT_GE(second * rate_hz(), frame_);
    frame_ = second * rate_hz();
    return absl::OkStatus();
  }

  uint64_t last_opening_second = UINT64_MAX;

 private:
  uint32_t rate_hz() const { return audio_.format().sample_rate_hz; }

  const BlockBuffer& audio_;
  size_t frame_;
};

// Noise, with digital silence across the start of a slice, and a slice whose
// warm-up starts with the largest step that the audio has.
BlockBuffer LongNoise(uint32_t rate_hz) {
  std::vector<Samples> channels;
  for (const uint32_t seed : {1, 2}) {
    Samples& samples = channels.emplace_back(
        WanderingNoise(seed + rate_hz, 335 * rate_hz + 17));
    const auto at = [&](size_t second) { return &samples[second * rate_hz]; };
    std::fill(at(58), at(62), 0);
    const Samples hump = Faded(Samples(size_t{6} * rate_hz, 9), rate_hz);
    std::copy(hump.begin(), hump.end(), at(87));
    *at(100) = 9.5;
  }
  return Planes(channels, rate_hz);
}

struct Outcome {
  absl::Status status;
  std::vector<std::tuple<uint64_t, double, float>> hops;
  LoudnessFigures figures;
  double seconds = 0;
  size_t frames_taken = 0;
};

Outcome Meters(Recording recording, MeterOptions options, SampleReaders readers,
               IdleThreads& threads) {
  Outcome outcome;
  options.on_hop = [&](const Hop& hop) {
    outcome.hops.emplace_back(hop.index, hop.power, hop.true_peak);
  };
  Meter meter(options);
  outcome.status = MeterAhead(recording, threads, meter.hop_meter(), readers,
                              [&](const AudioBlock& block) {
                                outcome.frames_taken += block.frames;
                                return meter.Add(block);
                              });
  if (!outcome.status.ok()) return outcome;
  outcome.figures = meter.Finish();
  outcome.seconds = meter.elapsed_seconds();
  return outcome;
}

Outcome Alone(const BlockBuffer& audio, const MeterOptions& options = {}) {
  IdleThreads none;
  return Meters(Recording(audio), options, SampleReaders::kOthersToo, none);
}

void ExpectSame(const Outcome& helped, const Outcome& alone) {
  EXPECT_OK(helped.status);
  EXPECT_TRUE(helped.hops == alone.hops);
  EXPECT_EQ(helped.figures, alone.figures);
  EXPECT_EQ(helped.seconds, alone.seconds);
}

constexpr SampleReaders kAllReaders[] = {SampleReaders::kOnlyTheHopMeter,
                                         SampleReaders::kOthersToo};

TEST(MeterAheadTest, EveryHopIsTheSameToTheLastBit) {
  for (const uint32_t rate_hz : {7350, 8000, 11025}) {
    const BlockBuffer audio = LongNoise(rate_hz);
    for (const MeterOptions& options :
         {MeterOptions{}, MeterOptions{.report_peaks_above_dbtp = -6},
          MeterOptions{.on_reading = [](const Reading&) {}}}) {
      const Outcome alone = Alone(audio, options);
      EXPECT_EQ(alone.figures, Measure(audio, options));
      for (const SampleReaders readers : kAllReaders) {
        TestThreads threads;
        const Outcome helped =
            Meters(Recording(audio), options, readers, threads);
        ExpectSame(helped, alone);
        EXPECT_EQ(helped.frames_taken, readers == SampleReaders::kOthersToo
                                           ? audio.capacity_frames()
                                           : 5 * rate_hz + 17);
        EXPECT_GE(threads.parts_run, 11U);
      }
    }
  }
}

TEST(MeterAheadTest, ThreadsMayComeAndGo) {
  // Busy for two slices, then idle for one round.
  class Fickle final : public IdleThreads {
    size_t count() const override { return looks_++ / 2 % 2; }
    mutable size_t looks_ = 0;
  };
  const BlockBuffer audio = LongNoise(8000);
  const Outcome alone = Alone(audio);
  for (const SampleReaders readers : kAllReaders) {
    Fickle threads;
    ExpectSame(Meters(Recording(audio), {}, readers, threads), alone);
  }
}

TEST(MeterAheadTest, ASliceThatFailsIsLeftToTheCaller) {
  BlockBuffer audio = LongNoise(8000);
  const Outcome alone = Alone(audio);
  for (const size_t second : {0, 59, 130, 179, 333}) {
    for (const SampleReaders readers : kAllReaders) {
      TestThreads threads;
      Recording flaky(audio);
      flaky.last_opening_second = second;
      ExpectSame(Meters(flaky, {}, readers, threads), alone);

      float& sample = audio.channel(1)[second * 8000 + 40];
      const float kept = std::exchange(sample, NAN);
      const absl::Status status =
          Meters(Recording(audio), {}, readers, threads).status;
      EXPECT_TRUE(FailsWith(status, absl::StatusCode::kInvalidArgument,
                            "at " + std::to_string(second) + ".005 s"));
      sample = kept;
    }
  }
}

}  // namespace
}  // namespace loudmill
