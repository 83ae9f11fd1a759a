#include "cli/commands/common_flags.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "cli/client/connect.h"
#include "media/read/channel_labels.h"
#include "proto/listening.pb.h"
#include "proto/selection.pb.h"

namespace loudmill::cli {
namespace {

constexpr Flag kTargetLoudness = {
    .name = "target-loudness",
    .type = Flag::kNumber,
    .value = "LUFS",
    .help = "Normalise to this from the loudness that the stream declares.",
    .min = -63,
    .max = 0};
constexpr Flag kDrcEffect = {
    .name = "drc-effect",
    .type = Flag::kChoice,
    .value = "EFFECT",
    .help = "Apply the stream's DRC set for this effect.",
    .choices =
        "night|noisy|limited|low-level|dialogue|general|expand|artistic"};
constexpr Flag kLimiter = {.name = "limiter",
                           .help = "Hold true peaks to -1 dBTP."};

}  // namespace

std::vector<Flag> JoinFlags(std::initializer_list<std::vector<Flag>> groups) {
  std::vector<Flag> flags;
  for (const std::vector<Flag>& group : groups) {
    flags.insert(flags.end(), group.begin(), group.end());
  }
  return flags;
}

std::vector<Flag> SessionFlags() {
  return JoinFlags({{kJsonFlag, kJobsFlag}, ServerFlags()});
}

std::vector<Flag> SelectionFlags() {
  return {kServiceFlag,  kTrackFlag, kChannelsFlag,
          kDualMonoFlag, kStartFlag, kDurationFlag};
}

void ReadSelection(const Arguments& arguments, v1::Selection& selection) {
  selection.set_track(arguments.Integer(kTrackFlag).value_or(0));
  selection.set_service(arguments.Text(kServiceFlag));
  selection.set_join(arguments.Has(kJoinFlag));
  selection.set_all_tracks(arguments.Has(kAllTracksFlag));
  for (const std::string& groups : arguments.AllTexts(kChannelsFlag)) {
    for (absl::string_view group : absl::StrSplit(groups, '+')) {
      selection.add_channels(std::string(group));
    }
  }
  selection.set_dual_mono(arguments.Has(kDualMonoFlag));
  selection.set_start_seconds(arguments.Number(kStartFlag).value_or(0));
  if (const auto seconds = arguments.Number(kDurationFlag)) {
    selection.set_duration_seconds(*seconds);
  }
}

absl::Status CheckSelection(const v1::Selection& selection) {
  if (selection.all_tracks() && selection.track() != 0) {
    return UsageError("--track and --all-tracks exclude each other");
  }
  for (const std::string& group : selection.channels()) {
    if (const auto parsed = ParseChannelLabels(group); !parsed.ok()) {
      // It starts with the name of the field, which is also that of the flag.
      return UsageError(absl::StrCat("--", parsed.status().message()));
    }
  }
  return absl::OkStatus();
}

std::vector<Flag> ListeningFlags() {
  return {kTargetLoudness, kDrcEffect, kDownmixFlag, kLimiter};
}

void ReadListening(const Arguments& arguments, v1::Listening& listening) {
  if (const auto lufs = arguments.Number(kTargetLoudness)) {
    listening.set_target_loudness_lufs(*lufs);
  }
  listening.set_drc_effect(arguments.Text(kDrcEffect));
  if (arguments.Has(kDownmixFlag)) {
    listening.set_downmix(arguments.Text(kDownmixFlag) == "mono"
                              ? v1::Listening::MONO
                              : v1::Listening::STEREO);
  }
  listening.set_limiter(arguments.Has(kLimiter));
}

absl::Status Exclude(const Arguments& arguments, const Flag& one,
                     const Flag& other) {
  if (!arguments.Has(one) || !arguments.Has(other)) return absl::OkStatus();
  return UsageError(absl::StrCat("--", one.name, " and --", other.name,
                                 " exclude each other"));
}

}  // namespace loudmill::cli
