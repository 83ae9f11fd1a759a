#include "report/audio_text.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

std::string DescribeChannels(const v1::Audio& audio) {
  const std::string names = absl::StrJoin(audio.channels(), " ");
  if (audio.channels_size() == 1) return "mono";
  if (names == "L R") return "stereo";
  return absl::StrCat(audio.channels_size(), " channels (", names, ")");
}

}  // namespace

std::string DescribeAudio(const v1::Audio& audio) {
  std::vector<std::string> parts = {audio.codec()};
  if (audio.sample_rate() != 0)
    parts.push_back(FormatRate(audio.sample_rate()));
  if (audio.has_bits_per_sample()) {
    parts.push_back(absl::StrCat(audio.bits_per_sample(), "-bit"));
  }
  if (!audio.channels().empty()) parts.push_back(DescribeChannels(audio));
  if (audio.has_duration_seconds()) {
    parts.push_back(FormatTime(audio.duration_seconds()));
  }
  return absl::StrJoin(parts, ", ");
}

}  // namespace loudmill::cli
