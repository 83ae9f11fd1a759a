#include "container/playlist/hls_cues.h"

#include <algorithm>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace loudmill::playlist {
namespace {

std::optional<double> Positive(std::optional<double> seconds) {
  return seconds > 0 ? seconds : std::nullopt;
}

// "30", "30,SCTE35=..." or "DURATION=30".
std::optional<double> DurationOf(const HlsTag& tag) {
  const std::string named = tag["DURATION"];
  return Positive(ParseSeconds(
      named.empty() ? tag.value().substr(0, tag.value().find(',')) : named));
}

// Elemental writes the id's characters in hexadecimal, and numbers likewise.
std::string AssetId(const std::string& text) {
  if (!absl::StartsWithIgnoreCase(text, "0x")) return text;
  const std::string bytes = absl::HexStringToBytes(text.substr(2));
  return std::ranges::all_of(bytes, absl::ascii_isprint) ? bytes : text;
}

std::optional<absl::Time> DateOf(const std::string& text) {
  const std::optional<WallTime> date = ParseDateTime(text);
  return date ? std::optional(date->time) : std::nullopt;
}

}  // namespace

void HlsCues::Add(const HlsTag& tag, double seconds) {
  const absl::string_view name = tag.name();
  if (name == "EXT-X-CUE-OUT") {
    AddBreak(Cue::Kind::kStart, seconds, DurationOf(tag));
    AddSection(tag["CUE"] + tag["SCTE35"], seconds);
  } else if (name == "EXT-X-CUE-IN") {
    AddBreak(Cue::Kind::kEnd, seconds);
  } else if (name == "EXT-X-CUE-OUT-CONT") {
    AddContinuation(tag, seconds);
  } else if (name == "EXT-OATCLS-SCTE35" ||
             name == "EXT-X-SPLICEPOINT-SCTE35") {
    AddSection(tag.value(), seconds);
  } else if (name == "EXT-X-SCTE35") {
    const std::string out = tag["CUE-OUT"];
    if (out == "CONT") return AddContinuation(tag, seconds);
    if (tag["CUE-IN"] == "YES") AddBreak(Cue::Kind::kEnd, seconds);
    if (out == "YES") AddBreak(Cue::Kind::kStart, seconds, DurationOf(tag));
    AddSection(tag["CUE"], seconds);
  } else if (name == "EXT-X-CUE") {  // Adobe's.
    if (!tag["ELAPSED"].empty() && Positive(ParseSeconds(tag["ELAPSED"])))
      return AddContinuation(tag, seconds);
    if (tag["TYPE"] == "SpliceOut")
      AddBreak(Cue::Kind::kStart, seconds, DurationOf(tag));
    if (tag["TYPE"] == "SpliceIn") AddBreak(Cue::Kind::kEnd, seconds);
    AddSection(tag["CUE"], seconds);
  } else if (name == "EXT-X-ASSET" && !tag["CAID"].empty()) {
    assets_.emplace(seconds, AssetId(tag["CAID"]));
  } else if (name == "EXT-X-DATERANGE") {
    AddDateRange(tag, seconds);
  }
}

void HlsCues::AddBreak(Cue::Kind kind, double seconds,
                       std::optional<double> duration_seconds) {
  is_in_break_ = kind == Cue::Kind::kStart;
  marks_.push_back(
      {{seconds, {.kind = kind, .duration_seconds = duration_seconds}},
       std::nullopt});
}

void HlsCues::AddSection(absl::string_view text, double seconds) {
  for (Cue& cue : CuesOfSection(text).value_or(std::vector<Cue>()))
    marks_.push_back({{seconds, std::move(cue)}, std::nullopt});
}

// It matters only where a playlist starts in the middle of a break.
void HlsCues::AddContinuation(const HlsTag& tag, double seconds) {
  if (is_in_break_) return;
  const std::pair<std::string, std::string> fraction =
      absl::StrSplit(tag.value().substr(0, tag.value().find(',')), '/');
  const bool is_named = !tag["DURATION"].empty();
  const double elapsed =
      ParseSeconds(is_named ? tag["ELAPSEDTIME"] + tag["ELAPSED"]
                            : fraction.first)
          .value_or(0);
  const std::optional<double> whole =
      ParseSeconds(is_named ? tag["DURATION"] : fraction.second);
  AddBreak(Cue::Kind::kStart, seconds, Positive(whole.value_or(0) - elapsed));
}

// RFC 8216, 4.3.2.7.1.
void HlsCues::AddDateRange(const HlsTag& tag, double seconds) {
  has_interstitials_ |= tag["CLASS"] == "com.apple.hls.interstitial";
  const std::string ad_id = tag["X-AD-ID"] + tag["X-COM-AD-ID"];
  const auto earlier = starts_.find(tag["ID"]);
  std::optional<absl::Time> start = DateOf(tag["START-DATE"]);
  if (!start && earlier != starts_.end()) start = marks_[earlier->second].date;
  std::optional<absl::Time> end = DateOf(tag["END-DATE"]);
  const std::optional<double> duration =
      Positive(ParseSeconds(tag["DURATION"]));
  if (!end && start && duration) end = *start + absl::Seconds(*duration);

  const std::string out = tag["SCTE35-OUT"];
  std::vector<Cue> cues = CuesOfSection(out.empty() ? tag["SCTE35-CMD"] : out)
                              .value_or(std::vector<Cue>(out.empty() ? 0 : 1));
  if (cues.empty() && !ad_id.empty() && tag["SCTE35-IN"].empty())
    cues.push_back({.level = Cue::Level::kAdvert});
  std::optional<Cue::Level> level;
  if (earlier != starts_.end())
    level = marks_[earlier->second].placed.cue.level;
  for (Cue& cue : cues) {
    if (cue.kind == Cue::Kind::kStart) {
      if (const auto planned =
              duration ? duration
                       : Positive(ParseSeconds(tag["PLANNED-DURATION"])))
        cue.duration_seconds = planned;
      if (cue.ad_id.empty()) cue.ad_id = ad_id;
      level = cue.level;
      starts_[tag["ID"]] = marks_.size();
    }
    marks_.push_back({{seconds, std::move(cue)}, start});
  }
  const Cue ending = {.kind = Cue::Kind::kEnd,
                      .level = level.value_or(Cue::Level::kBreak)};
  if (!tag["SCTE35-IN"].empty() && out.empty()) {
    // Without an end, it is a range of its own that starts at the return.
    if (!end &&
        (!level ||
         start != marks_[earlier == starts_.end() ? 0 : earlier->second].date))
      end = start;
    marks_.push_back({{seconds, ending}, end});
  } else if (level && end) {
    marks_.push_back({{seconds + duration.value_or(0), ending}, end});
  }
}

void HlsCues::Place(Rendition& rendition) && {
  // Dates may run backwards at a splice, so they are put in order.
  std::map<absl::Time, double> dated;
  for (const MediaSegment& segment : rendition.segments) {
    if (segment.wall_time)
      dated.emplace(segment.wall_time->time, segment.start_seconds);
  }
  std::vector<PlacedCue> placed;
  for (auto& [mark, date] : marks_) {
    if (date && !dated.empty()) {
      auto before = dated.upper_bound(*date + absl::Milliseconds(1));
      if (before != dated.begin()) --before;
      mark.seconds =
          before->second + absl::ToDoubleSeconds(*date - before->first);
    }
    const auto asset = assets_.find(mark.seconds);
    if (asset != assets_.end() && mark.cue.ad_id.empty())
      mark.cue.ad_id = asset->second;
    placed.push_back(std::move(mark));
  }
  PlaceCues(std::move(placed), rendition);
  if (has_interstitials_) {
    rendition.warnings.emplace_back(
        "its interstitials are not in the stream, and were not measured; give "
        "their own playlists");
  }
}

}  // namespace loudmill::playlist
