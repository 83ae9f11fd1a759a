#include "service/channels/pages.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "analysis/gain/receiver.h"
#include "service/farm/ledger.h"

namespace loudmill {
namespace {

constexpr int32_t kNothing = -20'000;
constexpr int32_t kNoDialnorm = 4;
constexpr double kPowerScale = 1000;  // Hundredths of a decibel, for a decade.
constexpr double kAmplitudeScale = 2000;
constexpr double kOddsScale = 8;
constexpr double kMostOdds = 100;
enum Flag : uint32_t { kSilent = 1, kDamaged = 2, kLost = 4 };

int32_t LevelOf(double value, double scale) {
  return static_cast<int32_t>(std::lround(
      std::clamp(scale * std::log10(value), 1.0 * kNothing, -1.0 * kNothing)));
}

float ValueOf(int64_t level, double scale) {
  if (level <= kNothing) return 0;
  return static_cast<float>(std::pow(
      10, static_cast<double>(std::min<int64_t>(level, -kNothing)) / scale));
}

// The level that `power` has behind a receiver.
int64_t Heard(int64_t power, std::optional<float> dialnorm_lufs) {
  return power <= kNothing
             ? kNothing
             : power + std::lround(100 * HeardGainDb(dialnorm_lufs));
}

template <typename Number>
void DropLastZeros(google::protobuf::RepeatedField<Number>& numbers) {
  while (!numbers.empty() && *numbers.rbegin() == 0) numbers.RemoveLast();
}

template <typename Number>
Number EntryOf(const google::protobuf::RepeatedField<Number>& numbers,
               int index) {
  return index < numbers.size() ? numbers[index] : 0;
}

// The running values that a page's differences add up to.
struct Levels {
  int64_t power = 0;
  int64_t max_momentary = 0;
  int64_t max_short_term = 0;
  int64_t true_peak = 0;
  int64_t dialnorm = kNoDialnorm;

  std::optional<float> dialnorm_lufs() const {
    if (dialnorm >= kNoDialnorm) return std::nullopt;
    return static_cast<float>(std::max<int64_t>(dialnorm, -400)) / 4;
  }
};

int32_t MoveTo(int64_t& last, int64_t level) {
  return static_cast<int32_t>(level - std::exchange(last, level));
}

}  // namespace

StoredPage PackSteps(std::span<const Step> steps) {
  StoredPage page;
  Levels last;
  for (const Step& step : steps) {
    const WindowFaults& faults = step.faults;
    if (faults.clipped != 0 || faults.dead != 0 || faults.inversion != 0) {
      StoredPage::Faults& stored = *page.add_faults();
      stored.set_step(page.power_size());
      stored.set_clipped(faults.clipped);
      stored.set_dead(faults.dead);
      stored.set_inversion(faults.inversion);
      stored.set_flat_samples(faults.flat_samples);
    }
    page.add_power(MoveTo(last.power, LevelOf(step.power, kPowerScale)));
    page.add_max_momentary(MoveTo(
        last.max_momentary, LevelOf(step.max_momentary_power, kPowerScale)));
    page.add_max_short_term(MoveTo(
        last.max_short_term, LevelOf(step.max_short_term_power, kPowerScale)));
    page.add_true_peak(
        MoveTo(last.true_peak, LevelOf(step.true_peak, kAmplitudeScale)));
    page.add_sample_peak(static_cast<int32_t>(
        LevelOf(faults.sample_peak, kAmplitudeScale) - last.true_peak));
    page.add_dialnorm(MoveTo(
        last.dialnorm, step.dialnorm_lufs ? std::lround(*step.dialnorm_lufs * 4)
                                          : kNoDialnorm));
    page.add_heard_power(
        static_cast<int32_t>(LevelOf(step.heard_power, kPowerScale) -
                             Heard(last.power, last.dialnorm_lufs())));
    // Up, since the gate asks whether odds are above whole eighths. Any that
    // are not above 0 are alike to it.
    page.add_speech_log_odds(static_cast<int32_t>(std::ceil(
        kOddsScale *
        std::fmin(std::fmax(step.speech_log_odds.value_or(0), 0), kMostOdds))));
    page.add_flags((faults.silent ? kSilent : 0U) |
                   (step.damaged ? kDamaged : 0U) | (step.lost ? kLost : 0U));
  }
  DropLastZeros(*page.mutable_heard_power());
  DropLastZeros(*page.mutable_dialnorm());
  DropLastZeros(*page.mutable_speech_log_odds());
  DropLastZeros(*page.mutable_flags());
  return page;
}

absl::StatusOr<std::vector<Step>> UnpackSteps(const StoredPage& page) {
  std::vector<Step> steps(page.power_size());
  Levels last;
  for (int i = 0; i < page.power_size(); ++i) {
    Step& step = steps[i];
    last.dialnorm += EntryOf(page.dialnorm(), i);
    step.dialnorm_lufs = last.dialnorm_lufs();
    step.power = ValueOf(last.power += page.power(i), kPowerScale);
    step.heard_power = ValueOf(
        Heard(last.power, step.dialnorm_lufs) + EntryOf(page.heard_power(), i),
        kPowerScale);
    step.max_momentary_power = ValueOf(
        last.max_momentary += EntryOf(page.max_momentary(), i), kPowerScale);
    step.max_short_term_power = ValueOf(
        last.max_short_term += EntryOf(page.max_short_term(), i), kPowerScale);
    step.true_peak = ValueOf(last.true_peak += EntryOf(page.true_peak(), i),
                             kAmplitudeScale);
    step.faults.sample_peak = ValueOf(
        last.true_peak + EntryOf(page.sample_peak(), i), kAmplitudeScale);
    step.speech_log_odds = EntryOf(page.speech_log_odds(), i) / kOddsScale;
    const uint32_t flags = EntryOf(page.flags(), i);
    step.faults.silent = (flags & kSilent) != 0;
    step.damaged = (flags & kDamaged) != 0;
    step.lost = (flags & kLost) != 0;
  }
  for (const StoredPage::Faults& stored : page.faults()) {
    if (stored.step() >= steps.size())
      return absl::DataLossError("a page of the channel's history is broken");
    WindowFaults& faults = steps[stored.step()].faults;
    faults.clipped = stored.clipped();
    faults.dead = stored.dead();
    faults.inversion = stored.inversion();
    faults.flat_samples = stored.flat_samples();
  }
  return steps;
}

absl::Time EndOf(const StoredPage& page) {
  return FromTimestamp(page.start_time()) + kStepDuration * page.power_size();
}

}  // namespace loudmill
