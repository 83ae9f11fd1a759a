#include "container/playlist/dash.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <tuple>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "container/playlist/dash_cues.h"
#include "container/playlist/dash_segments.h"
#include "container/playlist/mpd_xml.h"

namespace loudmill::playlist {
namespace {

constexpr size_t kMostPeriods = 10'000;
// Of one period, and so of the search for an element that is inherited.
constexpr size_t kMostRepresentations = 8 * kMostRenditions;
// A packager may start or end a period's audio this far from its video.
constexpr double kSlackSeconds = 0.5;

// xs:duration, such as PT1H2M3.5S. Absent if `text` is empty.
absl::StatusOr<std::optional<double>> ParseDuration(absl::string_view text) {
  if (text.empty()) return std::nullopt;
  const absl::Status refusal = absl::InvalidArgumentError(
      absl::StrCat("'", text.substr(0, 40), "' is no duration"));
  if (!absl::ConsumePrefix(&text, "P")) return refusal;
  double seconds = 0;
  bool is_time = false;
  while (!text.empty()) {
    is_time |= absl::ConsumePrefix(&text, "T");
    const size_t unit = text.find_first_of("YMDHS");
    double count = 0;
    if (unit == text.npos || !absl::SimpleAtod(text.substr(0, unit), &count) ||
        count < 0)
      return refusal;
    constexpr double kDay = 86400;
    seconds += count * (text[unit] == 'Y'   ? 365 * kDay
                        : text[unit] == 'D' ? kDay
                        : text[unit] == 'H' ? 3600
                        : text[unit] == 'S' ? 1
                        : is_time           ? 60
                                            : 30 * kDay);
    text.remove_prefix(unit + 1);
  }
  // Live periods often count from 1970.
  if (!(seconds < 100 * kMostSeconds)) return refusal;
  return seconds;
}

// 5.3.2.1.
absl::StatusOr<std::vector<Period>> ListPeriods(Node manifest,
                                                const std::string& location) {
  ASSIGN_OR_RETURN(const std::string base, BaseOf(manifest, location));
  std::vector<Period> periods;
  for (const Node node : Children(manifest, "Period")) {
    const absl::string_view link = Text(node, "href");
    if (absl::StartsWith(link, "urn:mpeg:dash:resolve-to-zero")) continue;
    if (!link.empty())
      return absl::UnimplementedError(
          "a remote period (xlink:href) is not supported");
    ASSIGN_OR_RETURN(std::optional<double> start,
                     ParseDuration(Text(node, "start")));
    if (!periods.empty()) {
      Period& earlier = periods.back();
      if (!start && !earlier.duration_seconds)
        return absl::InvalidArgumentError("a period has no start");
      start = start.value_or(earlier.start_seconds +
                             earlier.duration_seconds.value_or(0));
      if (*start < earlier.start_seconds)
        return absl::InvalidArgumentError("its periods are out of order");
      earlier.duration_seconds = *start - earlier.start_seconds;
    }
    Period& period = periods.emplace_back(Period{node, start.value_or(0)});
    ASSIGN_OR_RETURN(period.duration_seconds,
                     ParseDuration(Text(node, "duration")));
    ASSIGN_OR_RETURN(period.base, BaseOf(node, base));
    if (periods.size() > kMostPeriods)
      return PastLimit("periods", kMostPeriods);
  }
  if (periods.empty()) return absl::InvalidArgumentError("it has no period");
  ASSIGN_OR_RETURN(const std::optional<double> whole,
                   ParseDuration(Text(manifest, "mediaPresentationDuration")));
  Period& last = periods.back();
  last.is_last = true;
  if (!last.duration_seconds && whole)
    last.duration_seconds = std::max(*whole - last.start_seconds, 0.0);
  return periods;
}

// Of a representation, or else of its adaptation set.
absl::string_view Common(Node representation, absl::string_view attribute) {
  const absl::string_view own = Text(representation, attribute);
  return own.empty() ? Text(representation.parent(), attribute) : own;
}

// Audio by itself; or failing that, what is multiplexed with video.
absl::StatusOr<std::vector<Node>> ListRepresentations(const Period& period,
                                                      Scope scope) {
  std::vector<Node> audio;
  std::vector<Node> multiplexed;
  for (const Node set : Children(period.node, "AdaptationSet")) {
    for (const Node one : Children(set, "Representation")) {
      if (scope == Scope::kAll || Common(one, "contentType") == "audio" ||
          absl::StartsWith(Common(one, "mimeType"), "audio/")) {
        audio.push_back(one);
      } else if (absl::StrContains(Common(one, "codecs"), ',')) {
        multiplexed.push_back(one);
      }
    }
  }
  const size_t most =
      scope == Scope::kAll ? kMostRepresentations : kMostRenditions;
  if (audio.size() + multiplexed.size() > most)
    return PastLimit("renditions", most);
  return audio.empty() ? multiplexed : audio;
}

// The one that a player would go on with. Empty if there is none.
Node MostLike(Node model, const std::vector<Node>& candidates) {
  const auto likeness = [&](Node one) {
    const auto shares = [&](absl::string_view name) {
      return Common(one, name) == Common(model, name);
    };
    const auto rate = [](Node node) {
      return static_cast<double>(Number(Text(node, "bandwidth")).value_or(0));
    };
    const auto role = [](Node node) {
      return Text(Child(node.parent(), "Role"), "value");
    };
    return std::tuple(one == model, shares("lang"), role(one) == role(model),
                      shares("codecs"), -std::abs(rate(one) - rate(model)),
                      shares("id"));
  };
  return candidates.empty()
             ? Node()
             : *std::ranges::max_element(candidates, {}, likeness);
}

absl::Status CheckClear(Node representation) {
  Node protection = Child(representation, "ContentProtection");
  if (protection.empty())
    protection = Child(representation.parent(), "ContentProtection");
  if (protection.empty()) return absl::OkStatus();
  const absl::string_view value = Text(protection, "value");
  return absl::UnimplementedError(absl::StrCat(
      "the audio is encrypted with ",
      (value.empty() ? Text(protection, "schemeIdUri") : value).substr(0, 60),
      ", and cannot be measured"));
}

// Adds a period's `segments` to those before it.
void Continue(const Period& period, std::vector<MediaSegment> segments,
              std::vector<MediaSegment>& all) {
  if (segments.empty() && period.duration_seconds > kSlackSeconds) {
    segments.push_back(
        {.start_seconds = period.start_seconds,
         .duration_seconds = period.duration_seconds.value_or(0)});
  }
  if (segments.empty()) return;
  MediaSegment& first = segments.front();
  if (!all.empty()) {
    MediaSegment& last = all.back();
    // A period may only cut one stream in two, to leave room for a break.
    const bool runs_on = last.init != nullptr && first.init != nullptr &&
                         *last.init == *first.init &&
                         first.sequence == last.sequence + 1 &&
                         first.media != last.media;
    first.discontinuity = !runs_on;
    if (runs_on) {
      last.cut_seconds.reset();
      first.skip_seconds = 0;
    } else if (const double end = last.end_seconds();
               first.start_seconds - end > kSlackSeconds) {
      all.push_back({.start_seconds = end,
                     .duration_seconds = first.start_seconds - end});
    }
  }
  std::ranges::move(segments, std::back_inserter(all));
}

absl::StatusOr<Rendition> FollowThroughPeriods(Node model,
                                               std::span<const Period> periods,
                                               Budget& budget) {
  const Node manifest = periods[0].node.parent();
  Rendition rendition = {
      .name = std::string(Text(model, "id")),
      .language = std::string(Common(model, "lang")),
      .bits_per_second = Number(Text(model, "bandwidth")).value_or(0),
      .has_end = Text(manifest, "type") != "dynamic" ||
                 !Text(manifest, "mediaPresentationDuration").empty()};
  std::vector<MediaSegment> firsts(periods.size());
  std::vector<const MediaSegment*> starts(periods.size());
  for (size_t i = 0; i < periods.size(); ++i) {
    ASSIGN_OR_RETURN(const std::vector<Node> candidates,
                     ListRepresentations(periods[i], Scope::kAudio));
    std::vector<MediaSegment> segments;
    if (const Node chosen = MostLike(model, candidates); !chosen.empty()) {
      rendition.status.Update(CheckClear(chosen));
      ASSIGN_OR_RETURN(segments, ListSegments(chosen, periods[i], budget));
    }
    if (!segments.empty()) starts[i] = &(firsts[i] = segments[0]);
    Continue(periods[i], std::move(segments), rendition.segments);
  }
  std::optional<WallTime> time =
      ParseDateTime(Text(manifest, "availabilityStartTime"));
  // In a static manifest it is only when the files were published.
  if (time && Text(manifest, "type") == "dynamic" &&
      !rendition.segments.empty()) {
    time->time += absl::Seconds(rendition.segments[0].start_seconds);
    rendition.segments[0].wall_time = time;
  }
  const Period& last = periods.back();
  if (last.duration_seconds && !rendition.segments.empty()) {
    const double lacking = last.start_seconds + *last.duration_seconds -
                           rendition.segments.back().end_seconds();
    if (lacking > 2 * kSlackSeconds && rendition.has_end)
      rendition.warnings.push_back(absl::StrFormat(
          "the manifest lists no audio for its last %.1f s", lacking));
  }
  PlaceCues(CuesOfPeriods(periods, starts), rendition);
  return rendition;
}

absl::StatusOr<std::vector<Rendition>> ListAll(std::span<const Period> periods,
                                               Budget& budget) {
  std::vector<Rendition> renditions;
  for (const Period& period : periods) {
    ASSIGN_OR_RETURN(const std::vector<Node> nodes,
                     ListRepresentations(period, Scope::kAll));
    for (const Node node : nodes) {
      ASSIGN_OR_RETURN(renditions.emplace_back().segments,
                       ListSegments(node, period, budget));
    }
  }
  return renditions;
}

}  // namespace

bool IsDash(absl::string_view head) {
  // The first element, after any declarations and comments.
  for (size_t at = head.find_first_not_of(" \t\r\n");
       at < head.size() && head[at] == '<';) {
    const absl::string_view rest = head.substr(at + 1);
    if (!absl::StartsWith(rest, "?") && !absl::StartsWith(rest, "!"))
      return IsCalled(rest.substr(0, rest.find_first_of(" \t\r\n>")), "MPD");
    at = head.find('<',
                   head.find(absl::StartsWith(rest, "!--") ? "-->" : ">", at));
  }
  return false;
}

absl::StatusOr<std::vector<Rendition>> ParseDash(absl::string_view text,
                                                 const std::string& location,
                                                 Scope scope) {
  // pugixml expands no entity of a document's own, and fetches nothing.
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer(
      text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    return absl::InvalidArgumentError(absl::StrCat(
        "byte ", parsed.offset, ": the XML is broken: ", parsed.description()));
  }
  ASSIGN_OR_RETURN(const std::vector<Period> periods,
                   ListPeriods(document.document_element(), location));
  Budget budget;
  if (scope == Scope::kAll) return ListAll(periods, budget);
  std::vector<Node> models;
  double longest_seconds = -1;
  for (const Period& period : periods) {
    ASSIGN_OR_RETURN(std::vector<Node> nodes,
                     ListRepresentations(period, scope));
    const double seconds = period.duration_seconds.value_or(HUGE_VAL);
    if (nodes.empty() || seconds <= longest_seconds) continue;
    longest_seconds = seconds;
    models = std::move(nodes);
  }
  std::vector<Rendition> renditions;
  for (const Node model : models) {
    ASSIGN_OR_RETURN(renditions.emplace_back(),
                     FollowThroughPeriods(model, periods, budget));
  }
  return renditions;
}

}  // namespace loudmill::playlist
