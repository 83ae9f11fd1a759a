#include "analysis/live/alarms.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"

namespace loudmill {
namespace {

constexpr double kStepSeconds = 1.0 / kStepsPerSecond;
constexpr int kStepsPerJudgement = 5;
constexpr double kJudgementSeconds = kStepsPerJudgement * kStepSeconds;
// Less says too little about loudness: the short-term window of EBU Tech 3341.
constexpr double kLeastWindowSeconds = 3;

constexpr Rule kLimitRules[] = {Rule::kTruePeak, Rule::kShortTerm,
                                Rule::kMomentary};

// Sums of steps fall a little short.
bool Reaches(double seconds, double hold_seconds) {
  return seconds > 0 && seconds + kStepSeconds / 2 > hold_seconds;
}

// Null if there is none. Silence has no loudness, but that is its own alarm.
const Finding* Worst(const std::vector<Finding>& findings, Rule rule) {
  const Finding* worst = nullptr;
  for (const Finding& finding : findings) {
    if (finding.rule != rule) continue;
    if (rule == Rule::kLoudness && !finding.measured) continue;
    if (worst == nullptr || finding.measured > worst->measured)
      worst = &finding;
  }
  return worst;
}

}  // namespace

std::vector<absl::string_view> AlarmRules() {
  std::vector<absl::string_view> names = {kSignalRule};
  for (const Rule rule : {Rule::kLoudness, Rule::kTruePeak, Rule::kShortTerm,
                          Rule::kMomentary, Rule::kSilence, Rule::kDeadChannel,
                          Rule::kInvertedPhase, Rule::kDamage}) {
    names.push_back(RuleName(rule));
  }
  return names;
}

Alarm Clearing(absl::string_view rule, double time_seconds,
               double lasted_seconds) {
  return {.rule = std::string(rule),
          .state = Alarm::State::kCleared,
          .time_seconds = time_seconds,
          .message = absl::StrFormat("cleared after %.1f s", lasted_seconds)};
}

Alarms::Alarms(const Profile& profile)
    : profile_(profile), watch_(WatchFor(profile)) {
  // A tolerance is meant for a whole programme. Seconds of one vary more.
  for (std::optional<double>* tolerance :
       {&profile_.tolerance_above_lu, &profile_.tolerance_below_lu}) {
    if (*tolerance)
      *tolerance = std::max(**tolerance, profile.alarm_tolerance_lu);
  }
  watch_.longest_silence_seconds.reset();  // WeighFaults() sees to those.
}

std::vector<Alarm> Alarms::Update(const StepLog& log) {
  now_seconds_ = log.end_seconds();
  const Step& step = log.at(log.count() - 1);
  heard_gain_db_ = profile_.target_follows_dialnorm && step.dialnorm_lufs
                       ? profile_.target_lufs - *step.dialnorm_lufs
                       : 0;
  WeighFaults(step);
  if (log.count() % kStepsPerJudgement == 0) {
    const std::vector<Finding> findings = JudgeWindow(log);
    WeighLoudness(Worst(findings, Rule::kLoudness));
    for (const Rule rule : kLimitRules) {
      Weigh(rule, Worst(findings, rule), true, kJudgementSeconds);
    }
  }
  return std::exchange(changes_, {});
}

std::vector<Finding> Alarms::JudgeWindow(const StepLog& log) {
  Evidence evidence = log.Survey(
      watch_, {now_seconds_ - profile_.alarm_window_seconds, now_seconds_});
  if (!Reaches(now_seconds_ - evidence.span.start_seconds,
               std::min(kLeastWindowSeconds, profile_.alarm_window_seconds))) {
    evidence.figures = {};
  }
  Judgement judgement = Judge(profile_, evidence);
  window_lufs_ = judgement.terms.judged_lufs;
  if (window_lufs_ && profile_.target_follows_dialnorm)
    *window_lufs_ += profile_.target_lufs - judgement.terms.limits.target_lufs;
  return std::move(judgement.findings);
}

// Far outside the limits is soon an alarm, and a little outside only as drift.
void Alarms::WeighLoudness(const Finding* finding) {
  const double excess_lu = finding == nullptr ? 0
                                              : finding->measured.value_or(0) -
                                                    finding->limit.value_or(0);
  const auto held = [](Streak& streak, bool holds, double hold_seconds) {
    return Reaches(streak.Extend(holds, kJudgementSeconds), hold_seconds);
  };
  const double margin_lu = profile_.alarm_margin_lu;
  bool has_held = held(loud_, excess_lu > 0, profile_.alarm_drift_seconds);
  has_held |= held(quiet_, excess_lu < 0, profile_.alarm_drift_seconds);
  has_held |=
      held(far_too_loud_, excess_lu > margin_lu, profile_.alarm_loud_seconds);
  has_held |= held(far_too_quiet_, excess_lu < -margin_lu,
                   profile_.alarm_quiet_seconds);
  Weigh(Rule::kLoudness, finding, has_held, kJudgementSeconds);
}

void Alarms::WeighFaults(const Step& step) {
  // The signal alarm speaks for this time, and the others stay as they are.
  if (step.lost) return;
  const auto weigh = [&](Rule rule, IncidentLog Faults::*log, bool is_amiss,
                         bool has_held, const Incident& incident) {
    if (!is_amiss) return Weigh(rule, nullptr, false, kStepSeconds);
    Evidence evidence;
    (evidence.faults.*log).Add(incident);
    const std::vector<Finding> findings = Judge(profile_, evidence).findings;
    Weigh(rule, Worst(findings, rule), has_held, kStepSeconds);
  };
  const WindowFaults& faults = step.faults;
  const double silent = silent_.Extend(faults.silent, kStepSeconds);
  weigh(Rule::kSilence, &Faults::silence, faults.silent,
        Reaches(silent, std::max(profile_.alarm_silence_seconds,
                                 profile_.max_silence_seconds)),
        {.worst = silent});
  const double dead = dead_.Extend(faults.dead != 0, kStepSeconds);
  weigh(Rule::kDeadChannel, &Faults::dead_channel, faults.dead != 0,
        Reaches(dead, profile_.alarm_fault_seconds),
        {.worst = dead, .channels = ChannelsOf(faults.dead)});
  weigh(Rule::kInvertedPhase, &Faults::inverted_phase, faults.inversion > 0,
        Reaches(inverted_.Extend(faults.inversion > 0, kStepSeconds),
                profile_.alarm_fault_seconds),
        {.worst = faults.inversion});
  weigh(Rule::kDamage, &Faults::damage, step.damaged, true, {});
}

void Alarms::Weigh(Rule rule, const Finding* finding, bool has_held,
                   double seconds) {
  Trouble& trouble = troubles_[rule];
  const double fine_seconds = trouble.fine.Extend(finding == nullptr, seconds);
  if (!trouble.raised_at_seconds) {
    if (finding == nullptr || !has_held) return;
    trouble.raised_at_seconds = now_seconds_;
    changes_.push_back({.rule = std::string(RuleName(rule)),
                        .time_seconds = now_seconds_,
                        .message = finding->message,
                        .measured = finding->measured,
                        .limit = finding->limit,
                        .unit = finding->unit});
    return;
  }
  // Damage comes in bursts, which are one trouble, as overs in a window are.
  const double lingers_seconds =
      rule == Rule::kDamage ? profile_.alarm_window_seconds : 0;
  if (!Reaches(fine_seconds, lingers_seconds + profile_.alarm_clear_seconds))
    return;
  changes_.push_back(Clearing(RuleName(rule), now_seconds_,
                              now_seconds_ - *trouble.raised_at_seconds));
  trouble.raised_at_seconds.reset();
}

}  // namespace loudmill
