#include "report/describe.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "report/units.h"

namespace loudmill {
namespace {

std::string DescribeChannels(const v1::Audio& audio) {
  const std::string names = absl::StrJoin(audio.channels(), " ");
  if (audio.channels_size() == 1) return "mono";
  if (names == "L R") return "stereo";
  return absl::StrCat(audio.channels_size(), " channels (", names, ")");
}

std::string When(const v1::Finding& finding) {
  if (!finding.has_time_seconds()) return "";
  const std::string start = FormatTime(finding.time_seconds());
  const bool is_brief = finding.end_seconds() - finding.time_seconds() < 0.2;
  return is_brief
             ? start
             : absl::StrCat(start, " to ", FormatTime(finding.end_seconds()));
}

double Excess(const v1::Finding& finding) {
  return std::abs(finding.measured() - finding.limit());
}

void AddLines(const v1::Compliance& compliance, bool fails,
              size_t most_of_a_rule, std::vector<FindingLine>& lines) {
  std::map<std::string, std::vector<int>> indices_by_rule;
  for (int i = 0; i < compliance.findings_size(); ++i) {
    const v1::Finding& finding = compliance.findings(i);
    if ((finding.severity() == v1::Finding::FAILURE) == fails) {
      indices_by_rule[finding.rule()].push_back(i);
    }
  }
  std::vector<int> shown;
  std::vector<FindingLine> counts;
  for (auto& [rule, indices] : indices_by_rule) {
    if (indices.size() > most_of_a_rule) {
      counts.push_back(
          {fails, "",
           absl::StrCat("and ", indices.size() - most_of_a_rule, " more of ",
                        absl::StrReplaceAll(rule, {{"_", " "}}),
                        ", none worse")});
      std::stable_sort(indices.begin(), indices.end(), [&](int one, int other) {
        return Excess(compliance.findings(one)) >
               Excess(compliance.findings(other));
      });
      indices.resize(most_of_a_rule);
    }
    shown.insert(shown.end(), indices.begin(), indices.end());
  }
  std::sort(shown.begin(), shown.end());
  for (const int index : shown) {
    const v1::Finding& finding = compliance.findings(index);
    lines.push_back({fails, When(finding), finding.message()});
  }
  lines.insert(lines.end(), counts.begin(), counts.end());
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

std::string ProgrammeName(const std::string& input, int number,
                          const v1::Audio& audio) {
  const auto& tracks = audio.tracks();
  return absl::StrCat(input, " (programme ", number,
                      tracks.empty()       ? ""
                      : tracks.size() == 1 ? ", track "
                                           : ", tracks ",
                      absl::StrJoin(tracks, "+"), ")");
}

std::string FindingLine::ToString() const {
  return when.empty() ? text : absl::StrCat("at ", when, ": ", text);
}

std::vector<FindingLine> FindingLines(const v1::Compliance& compliance,
                                      size_t most_of_a_rule) {
  std::vector<FindingLine> lines;
  for (const bool fails : {true, false})
    AddLines(compliance, fails, most_of_a_rule, lines);
  return lines;
}

}  // namespace loudmill
