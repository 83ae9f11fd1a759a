#include "analysis/compressor/compressor.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "analysis/loudness/gating.h"
#include "analysis/loudness/lufs.h"

namespace loudmill {
namespace {

using Level = FrameLevels::Level;
using Gains = std::vector<float>;  // In dB, at each border.

constexpr double kHopSeconds = 1.0 / kHopsPerSecond;
// A decoder with SBR applies gains 257 samples late, which is 8 ms at most.
constexpr double kPeakReachSeconds = 0.01;
constexpr double kMomentarySeconds = 0.4;
// Further below the programme than this lies background, which is not raised.
constexpr double kBackgroundLu = 35;
constexpr double kBackgroundKneeLu = 10;
constexpr double kMostGainDb = 31;
constexpr double kCeilingDbtp = -1;

// How fast a gain may move, in dB a second.
struct Slew {
  double fall;
  double rise;
};
constexpr Slew kCompressorSlew = {40, 8};
constexpr Slew kLimiterSlew = {150, 50};

// Lowers gains until none moves too fast.
void LimitSlew(Slew slew, double frame_seconds, Gains& gains) {
  const auto rise = static_cast<float>(slew.rise * frame_seconds);
  const auto fall = static_cast<float>(slew.fall * frame_seconds);
  for (size_t i = 1; i < gains.size(); ++i)
    gains[i] = std::min(gains[i], gains[i - 1] + rise);
  for (size_t i = gains.size() - 1; i > 0; --i)
    gains[i - 1] = std::min(gains[i - 1], gains[i] + fall);
}

class Compressor {
 public:
  explicit Compressor(const FrameLevels& levels)
      : levels_(levels.levels()),
        frame_seconds_(levels.frame_seconds()),
        window_(std::max<size_t>(
            std::lround(kMomentarySeconds / frame_seconds_), 1)) {}

  std::optional<double> Lufs(const Gains& gains) const {
    Gains powers(levels_.size());
    for (size_t i = 0; i < powers.size(); ++i) {
      powers[i] =
          levels_[i].power * std::pow(10.0F, (gains[i] + gains[i + 1]) / 20);
    }
    PowerHistogram histogram;
    for (size_t first = 0; first + window_ <= powers.size();
         first += (window_ + 3) / 4) {
      double sum = 0;
      for (size_t i = first; i < first + window_; ++i) sum += powers[i];
      histogram.Add(sum / static_cast<double>(window_));
    }
    return histogram.IntegratedLufs();
  }

  Gains Compress(const Compression& compression, double programme_lufs) const {
    Gains gains(levels_.size() + 1);
    for (size_t border = 0; border < gains.size(); ++border) {
      const double below_lu = programme_lufs - LufsAround(border);
      const double wanted_db = std::min(below_lu * (1 - 1 / compression.ratio),
                                        compression.most_boost_db);
      const double share = std::clamp(
          1 - (below_lu - kBackgroundLu) / kBackgroundKneeLu, 0.0, 1.0);
      gains[border] = static_cast<float>(wanted_db * share);
    }
    LimitSlew(kCompressorSlew, frame_seconds_, gains);
    return gains;
  }

  // Gains are lines between borders, so both ends of a frame must hold its
  // peak.
  Gains Limit(Gains gains, double ceiling_dbtp) const {
    for (size_t i = 0; i < levels_.size(); ++i) {
      const auto most_db = static_cast<float>(
          ceiling_dbtp - 20 * std::log10(levels_[i].peak + 1e-9));
      gains[i] = std::min(gains[i], most_db);
      gains[i + 1] = std::min(gains[i + 1], most_db);
    }
    LimitSlew(kLimiterSlew, frame_seconds_, gains);
    return gains;
  }

 private:
  double LufsAround(size_t border) const {
    const size_t first = border - std::min(border, window_ / 2);
    const size_t end = std::min(first + window_, levels_.size());
    double sum = 1e-20;
    for (size_t i = first; i < end; ++i) sum += levels_[i].power;
    return *LufsFromPower(
        sum / static_cast<double>(std::max<size_t>(end - first, 1)));
  }

  std::span<const Level> levels_;
  double frame_seconds_;
  size_t window_;  // In frames.
};

}  // namespace

MeterOptions FrameLevels::Watching(MeterOptions options) {
  options.on_hop = [this](const Hop& hop) { Add(hop); };
  options.report_peaks_above_dbtp = -90;
  return options;
}

void FrameLevels::Add(const Hop& hop) {
  const double start =
      static_cast<double>(hop.index) * kHopSeconds / frame_seconds_;
  const double end = start + kHopSeconds / frame_seconds_;
  const double reach = kPeakReachSeconds / frame_seconds_;
  levels_.resize(static_cast<size_t>(end + reach) + 1);
  for (auto i = static_cast<size_t>(std::max(start - reach, 0.0));
       i < levels_.size(); ++i) {
    const auto frame = static_cast<double>(i);
    const double overlap = std::min(end, frame + 1) - std::max(start, frame);
    levels_[i].power += static_cast<float>(std::max(overlap, 0.0) * hop.power);
    levels_[i].peak = std::max(levels_[i].peak, hop.true_peak);
  }
}

std::vector<int16_t> CompressorGains(const FrameLevels& levels,
                                     const Compression& compression) {
  constexpr int kMostRounds = 30;
  constexpr double kSettledLu = 0.02;
  const Compressor compressor(levels);
  std::vector<int16_t> eighths(levels.levels().size() + 1);
  const std::optional<double> plain_lufs =
      compressor.Lufs(Gains(eighths.size()));
  if (!plain_lufs) return eighths;
  const Gains compressed = compressor.Compress(compression, *plain_lufs);
  // Limiting lowers the loudness, and with it the ceiling.
  constexpr double kPeakToLoudnessDb = kCeilingDbtp - kLoudestTargetLufs;
  Gains gains = compressed;
  double lufs = compressor.Lufs(gains).value_or(*plain_lufs);
  const double lowest_lufs = lufs - kMostGainDb / 2;
  for (int round = 0; round < kMostRounds && lufs > lowest_lufs; ++round) {
    gains = compressor.Limit(compressed, lufs + kPeakToLoudnessDb);
    const double before =
        std::exchange(lufs, compressor.Lufs(gains).value_or(lowest_lufs));
    if (before - lufs < kSettledLu) break;
  }
  const double make_up_db = std::min(*plain_lufs, kLoudestTargetLufs) - lufs;
  for (size_t i = 0; i < gains.size(); ++i) {
    eighths[i] = static_cast<int16_t>(std::floor(
        8 * std::clamp(gains[i] + make_up_db, -kMostGainDb, kMostGainDb)));
  }
  return eighths;
}

}  // namespace loudmill
