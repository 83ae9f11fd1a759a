#include "cli/commands/common_flags.h"

#include "cli/client/connect.h"
#include "proto/selection.pb.h"

namespace loudmill::cli {
namespace {

constexpr Flag kTrack = {
    .name = "track",
    .type = Flag::kInteger,
    .value = "N",
    .help = "The audio track, counted from 1. The default is the first.",
    .min = 1};

constexpr Flag kTargetLoudness = {
    .name = "target-loudness",
    .type = Flag::kNumber,
    .value = "LUFS",
    .help = "Normalise to this loudness by the stream's metadata.",
    .min = -70,
    .max = 0,
    .unimplemented = true};
constexpr Flag kDrcEffect = {
    .name = "drc-effect",
    .type = Flag::kText,
    .value = "EFFECT",
    .help = "Apply the stream's DRC set for this effect.",
    .unimplemented = true};
constexpr Flag kDownmix = {.name = "downmix",
                           .type = Flag::kChoice,
                           .help = "Mix down to fewer channels.",
                           .choices = "stereo|mono",
                           .unimplemented = true};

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

std::vector<Flag> SelectionFlags() { return {kTrack}; }

void ReadSelection(const Arguments& arguments, v1::Selection& selection) {
  selection.set_track(arguments.Integer(kTrack).value_or(0));
}

std::vector<Flag> ListeningFlags() {
  return {kTargetLoudness, kDrcEffect, kDownmix};
}

}  // namespace loudmill::cli
