// Times our meter beside libebur128: integrated loudness, range and true peak,
// on one thread, in CPU time. Reads music from standard input as interleaved
// stereo floats at 48 kHz; run.sh supplies it.

#include <ebur128.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <functional>
#include <numbers>
#include <vector>

#include "analysis/meter.h"
#include "audio/block.h"
#include "audio/channel_layout.h"
#include "hwy/targets.h"

namespace loudmill {
namespace {

constexpr uint32_t kRateHz = 48000;
constexpr size_t kFrames = size_t{60} * kRateHz;
constexpr size_t kBlockFrames = 4096;
constexpr int kRounds = 5;

// The same audio, laid out as each meter wants it.
struct Signal {
  BlockBuffer planar;
  std::vector<float> interleaved;
};

using Wave = std::function<float(size_t frame, size_t channel)>;

Signal Render(size_t channels, const Wave& wave) {
  Signal signal = {BlockBuffer({kRateHz, AssumedLayout(channels)}, kFrames),
                   std::vector<float>(kFrames * channels)};
  for (size_t frame = 0; frame < kFrames; ++frame) {
    for (size_t channel = 0; channel < channels; ++channel) {
      signal.planar.channel(channel)[frame] =
          signal.interleaved[frame * channels + channel] = wave(frame, channel);
    }
  }
  return signal;
}

LoudnessFigures MeasureOurs(const Signal& signal) {
  Meter meter;
  const AudioBlock all = signal.planar.View(kFrames);
  for (size_t at = 0; at < kFrames; at += kBlockFrames) {
    if (!meter.Add(all.Slice(at, std::min(kBlockFrames, kFrames - at))).ok()) {
      std::abort();
    }
  }
  return meter.Finish();
}

LoudnessFigures MeasurePeer(const Signal& signal) {
  const auto channels =
      static_cast<unsigned>(signal.planar.format().channel_count());
  ebur128_state* state =
      ebur128_init(channels, kRateHz,
                   EBUR128_MODE_I | EBUR128_MODE_LRA | EBUR128_MODE_TRUE_PEAK);
  for (size_t at = 0; at < kFrames; at += kBlockFrames) {
    ebur128_add_frames_float(state, &signal.interleaved[at * channels],
                             std::min(kBlockFrames, kFrames - at));
  }
  double lufs = 0;
  double range_lu = 0;
  double peak = 0;
  ebur128_loudness_global(state, &lufs);
  ebur128_loudness_range(state, &range_lu);
  for (unsigned channel = 0; channel < channels; ++channel) {
    double channel_peak = 0;
    ebur128_true_peak(state, channel, &channel_peak);
    peak = std::max(peak, channel_peak);
  }
  ebur128_destroy(&state);
  return {.integrated_lufs = lufs,
          .range_lu = range_lu,
          .true_peak_dbtp = 20 * std::log10(peak)};
}

struct Timing {
  double nanoseconds_per_sample = HUGE_VAL;  // Of the best round.
  LoudnessFigures figures;

  void Round(LoudnessFigures (*measure)(const Signal&), const Signal& signal) {
    const std::clock_t start = std::clock();
    figures = measure(signal);
    const double seconds =
        static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    nanoseconds_per_sample = std::min(
        nanoseconds_per_sample,
        seconds * 1e9 / static_cast<double>(signal.interleaved.size()));
  }
};

double Difference(std::optional<double> ours, std::optional<double> theirs) {
  return ours && theirs ? *ours - *theirs : NAN;
}

void Compare(const char* name, size_t channels, const Wave& wave) {
  const Signal signal = Render(channels, wave);
  std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  if (targets.size() > 1) targets.pop_back();  // The portable fallback.
  Timing peer;
  std::vector<Timing> ours(targets.size());
  for (int round = 0; round < kRounds; ++round) {
    peer.Round(MeasurePeer, signal);
    for (size_t i = 0; i < targets.size(); ++i) {
      hwy::SetSupportedTargetsForTest(targets[i]);
      ours[i].Round(MeasureOurs, signal);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
  for (size_t i = 0; i < targets.size(); ++i) {
    const LoudnessFigures& figures = ours[i].figures;
    std::printf(
        "%-20s %2zu  %-7s %7.3f %10.2f %6.1fx %+8.3f %+8.3f\n", name, channels,
        hwy::TargetName(targets[i]), ours[i].nanoseconds_per_sample,
        peer.nanoseconds_per_sample,
        peer.nanoseconds_per_sample / ours[i].nanoseconds_per_sample,
        Difference(figures.integrated_lufs, peer.figures.integrated_lufs),
        Difference(figures.true_peak_dbtp, peer.figures.true_peak_dbtp));
  }
}

int Run() {
  std::vector<float> stereo(2 * kFrames);
  const size_t frames =
      std::fread(stereo.data(), 2 * sizeof(float), kFrames, stdin);
  if (frames == 0) {
    std::fputs("no music on standard input\n", stderr);
    return 1;
  }
  // Further pairs of channels play the same music a second apart.
  const Wave music = [&](size_t frame, size_t channel) {
    return stereo[(frame + channel / 2 * kRateHz) % frames * 2 + channel % 2];
  };
  const Wave saturated = [&](size_t frame, size_t channel) {
    return std::tanh(8 * music(frame, channel));
  };
  const Wave tone = [](size_t frame, size_t /*channel*/) {
    return static_cast<float>(std::sin(2 * std::numbers::pi * 997 *
                                       static_cast<double>(frame) / kRateHz));
  };
  const Wave silence_after_sound = [&](size_t frame, size_t channel) {
    return frame < kRateHz ? music(frame, channel) : 0;
  };
  std::printf("%-20s %2s  %-7s %18s %7s %17s\n", "", "", "", "ns a sample", "",
              "ours - theirs");
  std::printf("%-20s %2s  %-7s %7s %10s %7s %8s %8s\n", "signal", "ch",
              "target", "ours", "libebur128", "ratio", "LU", "dBTP");
  for (const size_t channels : {2, 6}) {
    Compare("music", channels, music);
    Compare("saturated music", channels, saturated);
    Compare("full-scale tone", channels, tone);
    Compare("silence after sound", channels, silence_after_sound);
  }
  return 0;
}

}  // namespace
}  // namespace loudmill

int main() { return loudmill::Run(); }
