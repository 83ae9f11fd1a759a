#include "container/playlist/presentation.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/time.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "audio/url.h"
#include "container/ts/scte35.h"

namespace loudmill::playlist {
namespace {

// Tags for one moment may be this far apart, as durations are rounded.
constexpr double kSlackSeconds = 0.25;

// In lower case, and with https as http. Empty for a relative reference.
std::string SchemeOf(absl::string_view reference) {
  const size_t colon = reference.find_first_of(":/?#");
  // "a 12:00.ts" is a name, and only these schemes do without slashes.
  if (colon == reference.npos || reference[colon] != ':') return "";
  const std::string scheme = absl::AsciiStrToLower(reference.substr(0, colon));
  if (!absl::StartsWith(reference.substr(colon), ":/") && scheme != "file" &&
      scheme != "data") {
    return "";
  }
  return scheme == "https" ? "http" : scheme;
}

absl::Status Forbidden(absl::string_view reference, absl::string_view why) {
  return absl::PermissionDeniedError(absl::StrCat(
      "it names ", WithoutSecrets(reference).substr(0, 200), ", but ", why));
}

// Several tags often announce one break. Their ids then only get in the way.
std::vector<PlacedCue> Merged(std::vector<PlacedCue> marks) {
  std::ranges::stable_sort(marks, {}, &PlacedCue::seconds);
  std::vector<PlacedCue> merged;
  for (PlacedCue& mark : marks) {
    if (mark.cue.kind == Cue::Kind::kCancel) continue;
    mark.cue.id.clear();
    Cue* twin = nullptr;
    for (auto at = merged.rbegin();
         at != merged.rend() && mark.seconds - at->seconds < kSlackSeconds;
         ++at) {
      if (at->cue.kind == mark.cue.kind && at->cue.level == mark.cue.level)
        twin = &at->cue;
    }
    if (twin == nullptr) {
      merged.push_back(std::move(mark));
      continue;
    }
    if (!twin->duration_seconds)
      twin->duration_seconds = mark.cue.duration_seconds;
    if (twin->ad_id.empty()) twin->ad_id = mark.cue.ad_id;
    if (twin->name.empty()) twin->name = mark.cue.name;
  }
  return merged;
}

// Where the break that `marks[index]` starts ends. Its duration is only a plan
// if an end follows soon after.
double SettleEnd(std::span<PlacedCue> marks, size_t index) {
  constexpr double kMostOverrunSeconds = 60;
  PlacedCue& start = marks[index];
  const double planned =
      start.seconds + start.cue.duration_seconds.value_or(HUGE_VAL);
  for (const PlacedCue& next : marks.subspan(index + 1)) {
    if (next.cue.level != Cue::Level::kBreak ||
        next.seconds - start.seconds < kSlackSeconds)
      continue;
    if (next.cue.kind != Cue::Kind::kEnd ||
        next.seconds > planned + kMostOverrunSeconds)
      return std::min(planned, next.seconds);
    // The end is then what ends it, being placed by its own segment.
    start.cue.duration_seconds = next.seconds - start.seconds + 1;
    return next.seconds;
  }
  return planned;
}

// The first that ends after `seconds`.
auto SegmentAt(std::vector<MediaSegment>& segments, double seconds) {
  return std::ranges::partition_point(segments, [&](const MediaSegment& one) {
    return one.end_seconds() <= seconds;
  });
}

}  // namespace

absl::StatusOr<std::string> Resolve(absl::string_view base,
                                    absl::string_view reference) {
  const std::string scheme = SchemeOf(reference);
  if (IsUrl(base)) {
    if (!scheme.empty() && scheme != SchemeOf(base) && scheme != "http")
      return Forbidden(reference,
                       "a remote playlist may name only URLs like its own");
    // A colon in the first part of a name would make that a scheme.
    const bool has_colon =
        scheme.empty() &&
        absl::StrContains(reference.substr(0, reference.find_first_of("/?#")),
                          ':');
    return ResolveUrl(base, absl::StrCat(has_colon ? "./" : "", reference));
  }
  if (scheme == "http" || scheme == "s3") return std::string(reference);
  if (!scheme.empty() && !absl::ConsumePrefix(&reference, "file://"))
    return Forbidden(reference, "a playlist may name only files, HTTP and S3");
  const std::string path =
      PercentDecode(reference.substr(0, reference.find_first_of("?#")));
  if (absl::StrContains(path, '\0') || IsUrl(path))
    return Forbidden(reference, "that is no path");
  if (absl::StartsWith(path, "/")) return path;
  return absl::StrCat(base.substr(0, base.rfind('/') + 1), path);
}

absl::Status Budget::Spend(const MediaSegment& segment) {
  name_bytes_ += segment.media.location.size();
  if (++segments_ > kMostSegments) return PastLimit("segments", kMostSegments);
  if (name_bytes_ > kMostNameBytes)
    return PastLimit("bytes in its segments' names", kMostNameBytes);
  return absl::OkStatus();
}

absl::Status PastLimit(absl::string_view what, uint64_t limit) {
  return WithReason(Reason::kPastLimit,
                    absl::OutOfRangeError(absl::StrCat(
                        "it is past the limit of ", limit, " ", what)));
}

std::optional<WallTime> ParseDateTime(absl::string_view text) {
  absl::Time time;
  absl::Time as_written;
  const absl::string_view local =
      text.substr(0, text.find_first_of("Zz+-", text.find(':')));
  const auto parse = [](absl::string_view format, absl::string_view from,
                        absl::Time& to) {
    return absl::ParseTime(format, from, &to, nullptr) &&
           absl::AbsDuration(to - absl::UnixEpoch()) < absl::Hours(10'000'000);
  };
  if (!parse("%Y-%m-%d%ET%H:%M:%E*S", local, as_written)) return std::nullopt;
  if (local.size() == text.size()) return WallTime{as_written, 0};
  if (!parse(absl::RFC3339_full, text, time)) return std::nullopt;
  return WallTime{time,
                  static_cast<int>(absl::ToInt64Seconds(as_written - time))};
}

std::optional<double> ParseSeconds(absl::string_view text) {
  double seconds = 0;
  if (!absl::SimpleAtod(text, &seconds) ||
      !(seconds >= 0 && seconds <= kMostSeconds))
    return std::nullopt;
  return seconds;
}

std::optional<std::vector<Cue>> CuesOfSection(absl::string_view text) {
  text = absl::StripAsciiWhitespace(text);
  std::string bytes;
  if (absl::StartsWithIgnoreCase(text, "0x")) {
    bytes = absl::HexStringToBytes(text.substr(2));
  } else if (!absl::Base64Unescape(text, &bytes)) {
    return std::nullopt;
  }
  absl::StatusOr<std::vector<Cue>> cues = ts::ParseSpliceInfo(
      {reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()});
  if (!cues.ok()) return std::nullopt;
  for (Cue& cue : *cues) cue.clock_seconds.reset();
  return *std::move(cues);
}

void PlaceCues(std::vector<PlacedCue> marks, Rendition& rendition) {
  std::vector<MediaSegment>& segments = rendition.segments;
  marks = Merged(std::move(marks));
  for (size_t i = 0, count = marks.size(); i < count; ++i) {
    if (marks[i].cue.kind != Cue::Kind::kStart ||
        marks[i].cue.level != Cue::Level::kBreak)
      continue;
    const double end = SettleEnd(std::span(marks).first(count), i);
    const PlacedCue start = marks[i];
    bool is_split = false;
    for (auto at = SegmentAt(segments, start.seconds);
         at != segments.end() && at->start_seconds < end - kSlackSeconds;
         ++at) {
      if (!at->discontinuity ||
          at->start_seconds < start.seconds + kSlackSeconds)
        continue;
      marks.push_back({at->start_seconds, {.level = Cue::Level::kAdvert}});
      is_split = true;
    }
    if (is_split) {
      marks.push_back(
          {start.seconds,
           {.level = Cue::Level::kAdvert, .ad_id = start.cue.ad_id}});
    }
  }
  for (PlacedCue& mark : Merged(std::move(marks))) {
    const auto segment = SegmentAt(segments, mark.seconds + kSlackSeconds / 5);
    if (segment == segments.end()) continue;
    const double delay = mark.seconds - segment->start_seconds;
    mark.cue.delay_seconds = std::abs(delay) < kSlackSeconds / 5 ? 0 : delay;
    segment->cues.push_back(std::move(mark.cue));
    rendition.has_cues = true;
  }
}

}  // namespace loudmill::playlist
