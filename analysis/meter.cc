#include "analysis/meter.h"

#include <algorithm>
#include <limits>
#include <mutex>
#include <utility>

#include "analysis/dialogue/dialogue_gate.h"
#include "analysis/dialogue/speech_detector.h"
#include "analysis/dialogue/stem.h"
#include "analysis/loudness/lufs.h"
#include "analysis/peak/decibels.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// The detector buffers what it is given, so a long block goes in pieces.
constexpr size_t kPieceFrames = 8192;

HopMeter::Options HopOptions(const MeterOptions& options) {
  const std::optional<double>& dbtp = options.report_peaks_above_dbtp;
  return {.report_peaks_above =
              dbtp ? static_cast<float>(AmplitudeFromDecibels(*dbtp))
                   : std::numeric_limits<float>::infinity(),
          .peak_per_reading = options.on_reading != nullptr,
          .origin_seconds = options.origin_seconds};
}

}  // namespace

struct Meter::DialogueMeter {
  DialogueMeter(DialogueTotals& totals, DialogueGate::OnPassage on_passage)
      : gate(totals, std::move(on_passage)) {}

  DialogueGate gate;
  std::optional<SpeechDetector> detector;
  std::mutex mutex;
  std::vector<float> odds;  // On their way from Listen() to Weigh().
};

Meter::Meter(MeterOptions options)
    : options_(std::move(options)),
      hop_meter_(HopOptions(options_), [this](const Hop& hop) { Take(hop); }) {
  if (!options_.dialogue) return;
  dialogue_ = std::make_unique<DialogueMeter>(
      measurement_.dialogue.emplace(), [this](uint64_t first, uint64_t end) {
        if (!options_.on_speech) return;
        options_.on_speech({SecondsAt(first * kHopsPerReading),
                            SecondsAt(end * kHopsPerReading)});
      });
  if (options_.known_speech != nullptr) return;
  dialogue_->detector.emplace([this](float odds) {
    const std::lock_guard lock(dialogue_->mutex);
    dialogue_->odds.push_back(odds);
  });
}

Meter::~Meter() = default;

absl::Status Meter::Add(const AudioBlock& block) {
  for (AudioBlock rest = block; !rest.empty();) {
    const AudioBlock piece = rest.TakeFront(kPieceFrames);
    RETURN_IF_ERROR(Weigh(piece));
    Listen(piece);
  }
  TakeDetectedOdds();
  return absl::OkStatus();
}

absl::Status Meter::Weigh(const AudioBlock& block) {
  TakeDetectedOdds();
  return hop_meter_.Add(block);
}

void Meter::Listen(const AudioBlock& block) {
  if (dialogue_ == nullptr || !dialogue_->detector) return;
  for (AudioBlock rest = block; !rest.empty();)
    dialogue_->detector->Add(rest.TakeFront(kPieceFrames));
}

void Meter::TakeDetectedOdds() {
  if (dialogue_ == nullptr) return;
  const std::lock_guard lock(dialogue_->mutex);
  for (const float odds : dialogue_->odds) TakeSpeechOdds(odds);
  dialogue_->odds.clear();
}

LoudnessFigures Meter::Finish() {
  hop_meter_.Finish();
  if (dialogue_ != nullptr) {
    if (dialogue_->detector) dialogue_->detector->Finish();
    TakeDetectedOdds();
    dialogue_->gate.Finish();
  }
  return measurement_.Figures();
}

double Meter::SecondsAt(uint64_t hop_index) const {
  return options_.origin_seconds +
         static_cast<double>(hop_index) / kHopsPerSecond;
}

void Meter::TakeSpeechOdds(float log_odds) {
  dialogue_->gate.AddOdds(log_odds);
  if (options_.on_speech_odds) options_.on_speech_odds(log_odds);
}

void Meter::SlideWindows(Hop& hop) {
  const uint64_t end = hop.index + 1;
  hop.momentary_power = momentary_.Push(hop.power).value_or(0);
  hop.short_term_power = short_term_.Push(hop.power).value_or(0);
  if (hop.momentary_power > measurement_.momentary_power.value) {
    measurement_.momentary_power = {hop.momentary_power,
                                    SecondsAt(end - kMomentaryHops)};
  }
  if (hop.short_term_power > measurement_.short_term_power.value) {
    measurement_.short_term_power = {hop.short_term_power,
                                     SecondsAt(end - kShortTermHops)};
  }
}

void Meter::Take(Hop hop) {
  measurement_.sample_peak = hop_meter_.sample_peak();
  if (hop.true_peak > measurement_.true_peak.value) {
    measurement_.true_peak = {hop.true_peak, SecondsAt(hop.index)};
  }
  reading_peak_ = std::max(reading_peak_, hop.true_peak);
  if (hop.complete) SlideWindows(hop);
  if (options_.on_hop) options_.on_hop(hop);
  if (!hop.complete || (hop.index + 1) % kHopsPerReading != 0) return;

  measurement_.momentary_powers.Add(hop.momentary_power);
  measurement_.short_term_powers.Add(hop.short_term_power);
  if (dialogue_ != nullptr) {
    dialogue_->gate.AddPower(hop.momentary_power);
    if (options_.known_speech != nullptr) {
      TakeSpeechOdds(
          KnownSpeechOdds(*options_.known_speech,
                          SecondsAt(hop.index + 1 - kHopsPerReading / 2)));
    }
  }
  if (options_.on_reading) {
    options_.on_reading(
        {.time_seconds = SecondsAt(hop.index + 1),
         .momentary_lufs = LufsFromPower(hop.momentary_power),
         .short_term_lufs = LufsFromPower(hop.short_term_power),
         .true_peak_dbtp = DecibelsFromAmplitude(reading_peak_)});
  }
  reading_peak_ = 0;
}

}  // namespace loudmill
