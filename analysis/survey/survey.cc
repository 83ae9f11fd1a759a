#include "analysis/survey/survey.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/gain/receiver.h"
#include "analysis/loudness/lufs.h"
#include "analysis/peak/decibels.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr double kOverJoinSeconds = 0.25;

}  // namespace

Survey::Survey(const Watch& watch, double origin_seconds,
               std::function<void(const Reading&)> on_reading)
    : true_peak_limit_(
          AmplitudeFromDecibels(watch.true_peak_above_dbtp.value_or(HUGE_VAL))),
      short_term_limit_(
          PowerFromLufs(watch.short_term_above_lufs.value_or(HUGE_VAL))),
      momentary_limit_(
          PowerFromLufs(watch.momentary_above_lufs.value_or(HUGE_VAL))),
      evidence_{.span = {origin_seconds, origin_seconds}},
      clock_(origin_seconds),
      heard_(watch.dialogue),
      meter_(
          {.origin_seconds = origin_seconds,
           .dialogue = watch.dialogue,
           .on_speech =
               [this](const TimeRange& passage) {
                 evidence_.speech.push_back(passage);
               },
           .on_reading = std::move(on_reading),
           .on_hop = [this](const Hop& hop) { Inspect(hop); },
           .report_peaks_above_dbtp = watch.true_peak_above_dbtp,
           .on_speech_odds = [this](float odds) { heard_.AddSpeechOdds(odds); },
           .known_speech = watch.known_speech}) {
  if (watch.is_dialogue_stem) stem_.emplace();
  if (watch.longest_silence_seconds) {
    fault_scanner_.emplace(origin_seconds, *watch.longest_silence_seconds);
  }
}

absl::Status Survey::Add(const AudioBlock& block) {
  RETURN_IF_ERROR(Weigh(block));
  Scan(block);
  Listen(block);
  return absl::OkStatus();
}

void Survey::Scan(const AudioBlock& block) {
  if (fault_scanner_) fault_scanner_->Add(block);
}

absl::Status Survey::Weigh(const AudioBlock& block) {
  if (block.empty()) return absl::OkStatus();
  if (evidence_.dialnorm.Add(block, clock_.seconds())) {
    heard_.SetDialnorm(clock_.seconds() - evidence_.span.start_seconds,
                       DialnormOf(block));
  }
  RETURN_IF_ERROR(meter_.Weigh(block));
  clock_.Advance(block);
  return absl::OkStatus();
}

Evidence Survey::Finish() {
  evidence_.figures = meter_.Finish();
  if (evidence_.dialnorm.is_sent()) {
    evidence_.figures.dialnorm_lufs = evidence_.dialnorm.prevailing_lufs();
    evidence_.figures.heard = heard_.Finish();
  }
  if (stem_ && evidence_.figures.integrated_lufs) {
    evidence_.speech = stem_->Passages(evidence_.span.start_seconds,
                                       *evidence_.figures.integrated_lufs);
  }
  evidence_.span.end_seconds += meter_.elapsed_seconds();
  if (fault_scanner_) evidence_.faults = fault_scanner_->Finish();
  return std::move(evidence_);
}

void Survey::Inspect(const Hop& hop) {
  heard_.Add(hop);
  if (stem_) stem_->Add(hop);
  const auto last_hops = [&](uint64_t hops, std::optional<double> level) {
    const auto seconds_at = [&](uint64_t index) {
      return evidence_.span.start_seconds +
             static_cast<double>(index) / kHopsPerSecond;
    };
    return Incident{seconds_at(hop.index + 1 - hops), seconds_at(hop.index + 1),
                    level.value_or(0)};
  };
  if (hop.true_peak > true_peak_limit_) {
    evidence_.true_peak.Note(last_hops(1, DecibelsFromAmplitude(hop.true_peak)),
                             kOverJoinSeconds);
  }
  if (hop.short_term_power > short_term_limit_) {
    evidence_.short_term.Note(
        last_hops(kShortTermHops, LufsFromPower(hop.short_term_power)), 0);
  }
  if (hop.momentary_power > momentary_limit_) {
    evidence_.momentary.Note(
        last_hops(kMomentaryHops, LufsFromPower(hop.momentary_power)), 0);
  }
}

}  // namespace loudmill
