#include "container/playlist/dash_cues.h"

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/bit_reader.h"
#include "container/mp4/box.h"
#include "container/ts/scte35.h"

namespace loudmill::playlist {
namespace {

constexpr absl::string_view kScte35Scheme = "urn:scte:scte35:";
constexpr double kScte35TicksPerSecond = 90'000;

std::optional<double> Duration(absl::string_view ticks, double per_second) {
  const double seconds =
      static_cast<double>(Number(ticks).value_or(0)) / per_second;
  return seconds > 0 && seconds < kMostSeconds ? std::optional(seconds)
                                               : std::nullopt;
}

bool IsTrue(absl::string_view text) { return text == "true" || text == "1"; }

std::optional<Cue> CueOfDescriptor(Node descriptor) {
  const Node upid = Child(descriptor, "SegmentationUpid");
  // Some encoders put the descriptor's fields on its UPID.
  const auto field = [&](absl::string_view name) {
    return Text(Text(descriptor, name).empty() ? upid : descriptor, name);
  };
  const auto type =
      static_cast<uint32_t>(Number(field("segmentationTypeId")).value_or(0));
  const std::optional<Cue::Level> level = ts::LevelOfSegmentation(type);
  if (!level || IsTrue(field("segmentationEventCancelIndicator")))
    return std::nullopt;
  Cue cue = {.kind = type % 2 == 0 ? Cue::Kind::kStart : Cue::Kind::kEnd,
             .level = *level,
             .duration_seconds = Duration(field("segmentationDuration"),
                                          kScte35TicksPerSecond)};
  // ISCI and Ad-ID.
  if (field("segmentationUpidType") == "2" ||
      field("segmentationUpidType") == "3") {
    cue.ad_id = std::string(absl::StripAsciiWhitespace(upid.child_value()));
    if (absl::EqualsIgnoreCase(field("segmentationUpidFormat"), "hexbinary") ||
        cue.ad_id.size() == 24)
      cue.ad_id = absl::HexStringToBytes(cue.ad_id);
  }
  return cue;
}

// SCTE 214-1 carries a section in Base64, or spelt out as XML.
std::vector<Cue> CuesOfEvent(Node event) {
  const Node signal =
      Child(event, "Signal").empty() ? event : Child(event, "Signal");
  for (const absl::string_view text :
       {absl::string_view(Child(signal, "Binary").child_value()),
        absl::string_view(event.child_value()), Text(event, "messageData")}) {
    if (auto cues = CuesOfSection(text)) return *std::move(cues);
  }
  const Node section = Child(signal, "SpliceInfoSection");
  // An event of this scheme that cannot be read still has its time and length.
  if (section.empty())
    return std::vector<Cue>(Number(Text(event, "duration")) > 0 ? 1 : 0);
  std::vector<Cue> cues;
  const Node insert = Child(section, "SpliceInsert");
  if (!insert.empty() && !IsTrue(Text(insert, "spliceEventCancelIndicator"))) {
    cues.push_back({.kind = IsTrue(Text(insert, "outOfNetworkIndicator"))
                                ? Cue::Kind::kStart
                                : Cue::Kind::kEnd,
                    .duration_seconds = Duration(
                        Text(Child(insert, "BreakDuration"), "duration"),
                        kScte35TicksPerSecond)});
  }
  for (const Node descriptor : Children(section, "SegmentationDescriptor")) {
    if (std::optional<Cue> cue = CueOfDescriptor(descriptor))
      cues.push_back(*std::move(cue));
  }
  return cues;
}

void AddEvents(const Period& period, std::vector<PlacedCue>& marks) {
  for (const Node stream : Children(period.node, "EventStream")) {
    if (!absl::StartsWith(Text(stream, "schemeIdUri"), kScte35Scheme)) continue;
    const auto timescale = static_cast<double>(
        std::max<uint64_t>(Number(Text(stream, "timescale")).value_or(1), 1));
    const uint64_t offset =
        Number(Text(stream, "presentationTimeOffset")).value_or(0);
    for (const Node event : Children(stream, "Event")) {
      const uint64_t time =
          Number(Text(event, "presentationTime")).value_or(offset);
      const double seconds =
          static_cast<double>(static_cast<int64_t>(time - offset)) / timescale;
      for (Cue& cue : CuesOfEvent(event)) {
        if (const auto duration = Duration(Text(event, "duration"), timescale))
          cue.duration_seconds = duration;
        marks.push_back({period.start_seconds + seconds, std::move(cue)});
      }
    }
  }
}

std::string AdIdOf(const Period& period) {
  const Node asset = Child(period.node, "AssetIdentifier");
  const std::string scheme = absl::AsciiStrToLower(Text(asset, "schemeIdUri"));
  const bool is_ad_id =
      absl::StrContains(scheme, "ad-id") || absl::StrContains(scheme, "adid");
  return std::string(is_ad_id ? Text(asset, "value") : "");
}

bool IsCalledAdvert(const Period& period) {
  const std::string id = absl::AsciiStrToLower(Text(period.node, "id"));
  for (const absl::string_view word :
       absl::StrSplit(id, absl::ByAnyChar("-_. 0123456789"))) {
    // "ad" by itself is also found in ids that are hexadecimal.
    if (word == "ad" && id.size() >= 32) continue;
    for (const absl::string_view known :
         {"ad", "ads", "advert", "break", "roll", "preroll", "midroll",
          "postroll"}) {
      if (word == known) return true;
    }
  }
  return !AdIdOf(period).empty();
}

// What periods that are parts of one programme have in common.
std::string AssetOf(const Period& period, const MediaSegment* start) {
  const absl::string_view asset =
      Text(Child(period.node, "AssetIdentifier"), "value");
  if (!asset.empty() || start == nullptr) return std::string(asset);
  return start->init != nullptr ? start->init->location : start->media.location;
}

// Those that are called adverts; or else the short ones that are not of the
// asset with the most time.
std::vector<bool> FindAdverts(std::span<const Period> periods,
                              std::span<const MediaSegment* const> starts) {
  constexpr double kLongestAdvertSeconds = 240;
  std::vector<bool> adverts;
  std::map<std::string, double> seconds_by_asset;
  for (size_t i = 0; i < periods.size(); ++i) {
    adverts.push_back(IsCalledAdvert(periods[i]));
    seconds_by_asset[AssetOf(periods[i], starts[i])] +=
        periods[i].duration_seconds.value_or(kMostSeconds);
  }
  if (std::ranges::count(adverts, true) != 0) return adverts;
  std::string programme = AssetOf(periods[0], starts[0]);
  for (const auto& [asset, seconds] : seconds_by_asset) {
    if (seconds > seconds_by_asset[programme] + 0.5) programme = asset;
  }
  for (size_t i = 0; i < periods.size(); ++i) {
    adverts[i] = AssetOf(periods[i], starts[i]) != programme &&
                 periods[i].duration_seconds.value_or(kMostSeconds) <=
                     kLongestAdvertSeconds;
  }
  return adverts;
}

std::string ReadString(BitReader& bits) {
  std::string text;
  while (const uint32_t byte = bits.Read(8)) text += static_cast<char>(byte);
  return text;
}

// ISO/IEC 23009-1, 5.10.3.3.
void AddEventMessage(std::span<const uint8_t> body, std::vector<Cue>& cues) {
  BitReader bits(body);
  const bool is_absolute = bits.Read(32) >> 24 == 1;
  std::string scheme;
  const auto read_names = [&] {
    scheme = ReadString(bits);
    ReadString(bits);  // value
  };
  if (!is_absolute) read_names();
  const double timescale = bits.Read(32);
  double time = bits.Read(32);
  if (is_absolute) time = time * 0x1p32 + bits.Read(32);
  const uint32_t duration = bits.Read(32);
  bits.Skip(32);  // id
  if (is_absolute) read_names();
  if (bits.overrun() || timescale == 0 ||
      !absl::StartsWith(scheme, kScte35Scheme))
    return;
  for (Cue& cue : ts::ParseSpliceInfo(body.subspan(bits.position() / 8))
                      .value_or(std::vector<Cue>())) {
    cue.clock_seconds =
        is_absolute ? std::optional(time / timescale) : std::nullopt;
    cue.delay_seconds = is_absolute ? 0 : time / timescale;
    if (duration != 0 && duration != UINT32_MAX)
      cue.duration_seconds = duration / timescale;
    cues.push_back(std::move(cue));
  }
}

}  // namespace

std::vector<PlacedCue> CuesOfPeriods(
    std::span<const Period> periods,
    std::span<const MediaSegment* const> starts) {
  std::vector<PlacedCue> marks;
  for (const Period& period : periods) AddEvents(period, marks);
  if (periods.size() < 2) return marks;
  const bool has_events = !marks.empty();
  const std::vector<bool> adverts = FindAdverts(periods, starts);
  for (size_t i = 0; i < periods.size(); ++i) {
    // Where events mark the breaks, nothing need be inferred.
    if (!adverts[i] || (has_events && !IsCalledAdvert(periods[i]))) continue;
    const std::string id(Text(periods[i].node, "id"));
    marks.push_back({periods[i].start_seconds,
                     {.level = Cue::Level::kAdvert,
                      .duration_seconds = periods[i].duration_seconds,
                      .name = absl::StrCat(
                          "period ", id.empty() ? absl::StrCat(i + 1) : id),
                      .ad_id = AdIdOf(periods[i])}});
  }
  return marks;
}

std::vector<Cue> CuesInSegment(std::span<const uint8_t> segment) {
  std::vector<Cue> cues;
  for (const mp4::Box& box :
       mp4::BoxList::Split(segment).value_or(mp4::BoxList())) {
    if (box.type == "emsg") AddEventMessage(box.payload(), cues);
  }
  return cues;
}

}  // namespace loudmill::playlist
