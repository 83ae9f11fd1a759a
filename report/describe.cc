#include "report/describe.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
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

// " (23:59:55.0, 10:00:07:12)", as far as `timed` has them.
std::string OnClocks(const auto& timed) {
  constexpr size_t kDateBytes = 11;
  const std::string clock(
      absl::ClippedSubstr(FormatClock(timed.clock()), kDateBytes));
  if (clock.empty() && timed.timecode().empty()) return "";
  return absl::StrCat(" (", clock,
                      clock.empty() || timed.timecode().empty() ? "" : ", ",
                      timed.timecode(), ")");
}

std::string When(const v1::Finding& finding) {
  if (!finding.has_time_seconds()) return "";
  const bool is_brief = finding.end_seconds() - finding.time_seconds() < 0.2;
  return absl::StrCat(
      FormatTime(finding.time_seconds()),
      is_brief ? "" : " to " + FormatTime(finding.end_seconds()),
      OnClocks(finding));
}

// `describe` words each of the first `most` of `items`.
void AddList(const std::string& label, const auto& items, int most,
             bool is_fault, const auto& describe, std::vector<Fact>& facts) {
  for (int i = 0; i < std::min(items.size(), most); ++i)
    facts.push_back({i == 0 ? label : "", describe(items[i]), is_fault});
  if (items.size() > most)
    facts.push_back(
        {"", absl::StrCat("and ", items.size() - most, " more"), is_fault});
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
  if (audio.has_service_number()) {
    parts.push_back(absl::StrCat("service ", audio.service_number(),
                                 audio.service_name().empty() ? "" : " ",
                                 audio.service_name()));
  }
  return absl::StrJoin(parts, ", ");
}

std::string ProgrammeName(const std::string& input, int number,
                          const v1::Audio& audio) {
  const auto& tracks = audio.tracks();
  return absl::StrCat(input, " (programme ", number,
                      audio.service_name().empty() ? "" : ", ",
                      audio.service_name(),
                      tracks.empty()       ? ""
                      : tracks.size() == 1 ? ", track "
                                           : ", tracks ",
                      absl::StrJoin(tracks, "+"), ")");
}

std::string FormatClock(absl::string_view clock) {
  return std::string(
      clock.substr(0, absl::string_view("2026-12-24 23:59:55.0").size()));
}

std::string SegmentName(const v1::Segment& segment) {
  return segment.ad_id().empty() || segment.ad_id() == segment.name()
             ? segment.name()
             : absl::StrCat(segment.name(), " (", segment.ad_id(), ")");
}

std::vector<Fact> DescribeClocks(const v1::Segment& covered) {
  const auto with_zone = [](absl::string_view clock) {
    const absl::string_view zone = absl::ClippedSubstr(
        clock, absl::string_view("2026-12-24 23:59:55.000").size());
    return absl::StrCat(FormatClock(clock), zone.empty() ? "" : " UTC",
                        zone == "Z" ? "" : zone);
  };
  std::vector<Fact> facts;
  if (!covered.start_clock().empty()) {
    facts.push_back(
        {"Clock", absl::StrCat(with_zone(covered.start_clock()), " to ",
                               with_zone(covered.end_clock()))});
  }
  if (!covered.start_timecode().empty()) {
    facts.push_back({"Timecode", absl::StrCat(covered.start_timecode(), " to ",
                                              covered.end_timecode())});
  }
  return facts;
}

std::vector<Fact> DescribeGaps(const v1::Audio& audio, int most) {
  const auto describe = [](const v1::TimeRange& range) {
    return absl::StrFormat("%.2f s at %s%s",
                           range.end_seconds() - range.start_seconds(),
                           FormatTime(range.start_seconds()), OnClocks(range));
  };
  std::vector<Fact> facts;
  AddList("Gaps", audio.gaps(), most, true, describe, facts);
  AddList("Overlaps", audio.overlaps(), most, false, describe, facts);
  return facts;
}

std::vector<Fact> DescribeChanges(
    const google::protobuf::RepeatedPtrField<v1::DialnormChange>& changes,
    int most) {
  const auto describe = [](const v1::DialnormChange& change) {
    return absl::StrCat(
        change.has_dialnorm_lufs() ? FormatTenths(change.dialnorm_lufs())
                                   : "none",
        " from ", FormatTime(change.time_seconds()), OnClocks(change));
  };
  std::vector<Fact> facts;
  AddList("Dialnorm changes", changes, most, false, describe, facts);
  return facts;
}

std::string DescribeHeard(const v1::Loudness& loudness) {
  if (!loudness.has_heard_lufs()) return "";
  return absl::StrCat(
      FormatLevel(loudness.heard_lufs(), "LUFS"),
      loudness.has_heard_dialogue_lufs()
          ? ", dialogue " + FormatTenths(loudness.heard_dialogue_lufs())
          : "",
      loudness.has_dialnorm_lufs()
          ? ", with dialnorm " + FormatTenths(loudness.dialnorm_lufs())
          : "");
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
