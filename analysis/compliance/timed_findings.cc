#include "analysis/compliance/timed_findings.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace loudmill {
namespace {

std::string ChannelList(const Incident& incident) {
  return absl::StrJoin(incident.channels, ", ",
                       [](std::string* list, Channel channel) {
                         absl::StrAppend(list, ChannelName(channel));
                       });
}

class Collector {
 public:
  // `describe` gives nothing for an incident that breaks no rule.
  void Add(
      const IncidentLog& log,
      absl::FunctionRef<std::optional<Finding>(const Incident&)> describe) {
    for (const Incident& incident : log.incidents()) {
      std::optional<Finding> finding = describe(incident);
      if (!finding) continue;
      finding->time_seconds = incident.start_seconds;
      finding->end_seconds = incident.end_seconds;
      finding->channels = incident.channels;
      if (incident.count > 1) {
        absl::StrAppend(&finding->message, " (the worst of ", incident.count,
                        " more, which are not listed)");
      }
      findings_.push_back(*std::move(finding));
    }
  }

  void AddExcesses(const IncidentLog& log, Rule rule, const char* figure,
                   std::optional<double> limit, const char* unit,
                   double tolerance = 0) {
    Add(log, [&](const Incident& incident) -> std::optional<Finding> {
      if (!limit || !Exceeds(incident.worst, *limit + tolerance))
        return std::nullopt;
      return Finding{
          .rule = rule,
          .limit = limit,
          .measured = incident.worst,
          .unit = unit,
          .message = absl::StrFormat("%s is %.1f %s, above the limit of %.1f",
                                     figure, incident.worst, unit, *limit)};
    });
  }

  std::vector<Finding> InOrder() && {
    std::stable_sort(findings_.begin(), findings_.end(),
                     [](const Finding& left, const Finding& right) {
                       return left.time_seconds < right.time_seconds;
                     });
    return std::move(findings_);
  }

 private:
  std::vector<Finding> findings_;
};

void AddFaults(const Profile& profile, const Faults& faults, Collector& all) {
  all.Add(faults.clipping, [](const Incident& incident) {
    return Finding{.rule = Rule::kClipping,
                   .measured = incident.worst,
                   .unit = "samples",
                   .message = absl::StrFormat(
                       "clipping in %s: up to %.0f samples in a row are flat "
                       "at full scale",
                       ChannelList(incident), incident.worst)};
  });
  all.Add(faults.silence, [&](const Incident& incident) {
    return Finding{.rule = Rule::kSilence,
                   .limit = profile.max_silence_seconds,
                   .measured = incident.worst,
                   .unit = "s",
                   .message = absl::StrFormat(
                       "silence lasts %.1f s, longer than %g s", incident.worst,
                       profile.max_silence_seconds)};
  });
  all.Add(faults.dead_channel, [](const Incident& incident) {
    return Finding{.rule = Rule::kDeadChannel,
                   .measured = incident.worst,
                   .unit = "s",
                   .message = absl::StrFormat(
                       "channel %s is silent for %.1f s while others sound",
                       ChannelList(incident), incident.worst)};
  });
  all.Add(faults.inverted_phase, [](const Incident& incident) {
    return Finding{.rule = Rule::kInvertedPhase,
                   .measured = -incident.worst,
                   .message = absl::StrFormat(
                       "L and R are out of phase (correlation %.2f) and will "
                       "cancel in mono; one may be inverted",
                       -incident.worst)};
  });
  all.Add(faults.damage, [](const Incident& /*incident*/) {
    return Finding{.rule = Rule::kDamage,
                   .message = "damaged frames were muted or concealed"};
  });
}

}  // namespace

std::vector<Finding> TimedFindings(const Profile& profile, const Limits& limits,
                                   const Evidence& evidence) {
  Collector all;
  all.AddExcesses(evidence.true_peak, Rule::kTruePeak, "true peak",
                  limits.max_true_peak_dbtp, "dBTP");
  all.AddExcesses(evidence.short_term, Rule::kShortTerm, "short-term loudness",
                  limits.max_short_term_lufs, "LUFS",
                  profile.short_term_tolerance_lu);
  all.AddExcesses(evidence.momentary, Rule::kMomentary, "momentary loudness",
                  limits.max_momentary_lufs, "LUFS");
  AddFaults(profile, evidence.faults, all);
  return std::move(all).InOrder();
}

}  // namespace loudmill
