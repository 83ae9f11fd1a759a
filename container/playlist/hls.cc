#include "container/playlist/hls.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "audio/url.h"
#include "container/playlist/hls_cues.h"
#include "container/playlist/hls_tag.h"

namespace loudmill::playlist {
namespace {

constexpr size_t kMostLineBytes = 64 << 10;

// Whether CODECS names any audio, and anything else. Without it, both may be
// so.
struct Contents {
  bool audio = false;
  bool other = false;
};

Contents ContentsOf(absl::string_view codecs) {
  constexpr absl::string_view kNotAudio =
      " avc1 avc3 hvc1 hev1 dvh1 dvhe dva1 dvav av01 vp08 vp09 vvc1 vvi1 mp4v "
      "mjpg jpeg wvtt stpp ";
  Contents contents = {codecs.empty(), codecs.empty()};
  for (absl::string_view codec :
       absl::StrSplit(codecs, ',', absl::SkipWhitespace())) {
    codec = absl::StripAsciiWhitespace(codec).substr(0, 4);
    const bool is_other =
        absl::StrContains(kNotAudio, absl::StrCat(" ", codec, " "));
    (is_other ? contents.other : contents.audio) = true;
  }
  return contents;
}

// 4.3.2.2: "size[@offset]".
absl::StatusOr<ByteRange> ParseRange(absl::string_view text,
                                     std::optional<uint64_t> next_offset) {
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(text, '@');
  ByteRange range = {.offset = next_offset.value_or(0)};
  if (!absl::SimpleAtoi(parts.first, &range.size) ||
      !(parts.second.empty() ? next_offset.has_value()
                             : absl::SimpleAtoi(parts.second, &range.offset))) {
    return absl::InvalidArgumentError(
        "the byte range has no size, or no start");
  }
  return range;
}

class Parser {
 public:
  Parser(const std::string& location, Budget& budget, Scope scope,
         const Variables& imports)
      : location_(location), budget_(budget), scope_(scope), imports_(imports) {
    media_.has_end = false;
  }

  absl::Status Add(absl::string_view raw_line) {
    if (raw_line[0] == '#' && !absl::StartsWith(raw_line, "#EXT"))
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::string line, Substituted(raw_line));
    if (line.empty()) return absl::OkStatus();
    if (line[0] != '#') return variant_ ? AddVariant(line) : AddSegment(line);
    const HlsTag tag(line);
    if (tag.name() == "EXT-X-DEFINE") return Define(tag);
    if (tag.name() == "EXT-X-STREAM-INF") {
      playlist_.is_master = true;
      variant_ = line;
    } else if (tag.name() == "EXT-X-MEDIA" ||
               tag.name() == "EXT-X-I-FRAME-STREAM-INF") {
      playlist_.is_master = true;
      return AddAlternative(tag);
    }
    cues_.Add(tag, next_.start_seconds);
    return AddMediaTag(tag);
  }

  absl::StatusOr<HlsPlaylist> Finish() && {
    if (duration_seconds_ || variant_)
      return absl::DataLossError("cut short: its last tag has no URI");
    // 4.3.3.5: such a playlist cannot change, so more will not come.
    if (is_vod_ && !media_.has_end)
      return absl::DataLossError(
          "cut short: it is VOD, but has no EXT-X-ENDLIST");
    if (!playlist_.is_master) {
      media_.playlist = location_;
      std::move(cues_).Place(media_);
      playlist_.renditions.push_back(std::move(media_));
    } else if (!media_.segments.empty()) {
      return absl::InvalidArgumentError("it lists both segments and playlists");
    }
    // Video is fetched only if the audio is nowhere else.
    std::stable_partition(
        variants_.begin(), variants_.end(),
        [](const Variant& one) { return !one.contents.other; });
    for (const Variant& variant : variants_) {
      const bool is_served = groups_apart_.contains(variant.audio_group) &&
                             !groups_within_.contains(variant.audio_group);
      if (scope_ == Scope::kAll || (variant.contents.audio && !is_served))
        RETURN_IF_ERROR(List(variant.rendition));
    }
    return std::move(playlist_);
  }

 private:
  struct Variant {
    Rendition rendition;
    Contents contents;
    std::string audio_group;
  };

  absl::StatusOr<std::string> Substituted(absl::string_view line) const {
    std::string text;
    while (text.size() + line.size() <= kMostLineBytes) {
      const size_t open = line.find("{$");
      const size_t close = line.find('}', open);
      if (close == line.npos) return text.append(line.data(), line.size());
      const std::string name(line.substr(open + 2, close - open - 2));
      const auto variable = playlist_.variables.find(name);
      if (variable == playlist_.variables.end())
        return absl::InvalidArgumentError(
            absl::StrCat("no variable is called ", name));
      absl::StrAppend(&text, line.substr(0, open), variable->second);
      line.remove_prefix(close + 1);
    }
    return PastLimit("bytes in a line", kMostLineBytes);
  }

  absl::Status Define(const HlsTag& tag) {
    constexpr size_t kMostVariables = 256;
    Variables& variables = playlist_.variables;
    if (!tag["NAME"].empty()) variables[tag["NAME"]] = tag["VALUE"];
    if (const auto found = imports_.find(tag["IMPORT"]);
        found != imports_.end())
      variables.insert(*found);
    const std::string query = ParseUrl(location_).value_or(Url()).query;
    for (absl::string_view parameter : absl::StrSplit(query, '&')) {
      if (absl::ConsumePrefix(&parameter, tag["QUERYPARAM"] + "="))
        variables[tag["QUERYPARAM"]] = PercentDecode(parameter);
    }
    return variables.size() <= kMostVariables
               ? absl::OkStatus()
               : PastLimit("variables", kMostVariables);
  }

  absl::Status List(const Rendition& rendition) {
    std::vector<Rendition>& listed = playlist_.renditions;
    if (std::ranges::count(listed, rendition.playlist, &Rendition::playlist) ==
        0)
      listed.push_back(rendition);
    const size_t most = kMostRenditions * (scope_ == Scope::kAll ? 8 : 1);
    return listed.size() <= most ? absl::OkStatus()
                                 : PastLimit("renditions", most);
  }

  absl::Status AddAlternative(const HlsTag& tag) {
    const bool is_audio = tag["TYPE"] == "AUDIO";
    if (is_audio)
      (tag["URI"].empty() ? groups_within_ : groups_apart_)
          .insert(tag["GROUP-ID"]);
    if (tag["URI"].empty() || (!is_audio && scope_ == Scope::kAudio))
      return absl::OkStatus();
    Rendition rendition = {.name = tag["NAME"], .language = tag["LANGUAGE"]};
    ASSIGN_OR_RETURN(rendition.playlist, Resolve(location_, tag["URI"]));
    return List(rendition);
  }

  absl::Status AddVariant(const std::string& uri) {
    constexpr size_t kMostVariants = 1024;
    const std::string line = std::exchange(variant_, std::nullopt).value_or("");
    const HlsTag tag(line);
    Variant variant = {.rendition = {.name = tag["NAME"]},
                       .contents = ContentsOf(tag["CODECS"]),
                       .audio_group = tag["AUDIO"]};
    if (!absl::SimpleAtoi(tag["BANDWIDTH"], &variant.rendition.bits_per_second))
      variant.rendition.bits_per_second = 0;
    ASSIGN_OR_RETURN(variant.rendition.playlist, Resolve(location_, uri));
    variants_.push_back(std::move(variant));
    return variants_.size() <= kMostVariants
               ? absl::OkStatus()
               : PastLimit("variants", kMostVariants);
  }

  absl::Status AddMediaTag(const HlsTag& tag) {
    const absl::string_view name = tag.name();
    if (name == "EXTINF") {
      duration_seconds_ =
          ParseSeconds(tag.value().substr(0, tag.value().find(',')));
      if (!duration_seconds_)
        return absl::InvalidArgumentError("EXTINF has no duration");
    } else if (name == "EXT-X-BYTERANGE") {
      ASSIGN_OR_RETURN(next_.media.range,
                       ParseRange(tag.value(), next_offset_));
    } else if (name == "EXT-X-MAP") {
      return SetInit(tag);
    } else if (name == "EXT-X-KEY") {
      key_method_ = tag["METHOD"];
    } else if (name == "EXT-X-DISCONTINUITY") {
      next_.discontinuity = true;
    } else if (name == "EXT-X-GAP") {
      is_gap_ = true;
    } else if (name == "EXT-X-PROGRAM-DATE-TIME") {
      next_.wall_time = ParseDateTime(tag.value());
    } else if (name == "EXT-X-MEDIA-SEQUENCE") {
      if (!absl::SimpleAtoi(tag.value(), &next_.sequence))
        return absl::InvalidArgumentError("the media sequence is no number");
    } else if (name == "EXT-X-TARGETDURATION") {
      media_.target_seconds = ParseSeconds(tag.value()).value_or(0);
    } else if (name == "EXT-X-ENDLIST") {
      media_.has_end = true;
    } else if (name == "EXT-X-PLAYLIST-TYPE") {
      is_vod_ = tag.value() == "VOD";
    }
    return absl::OkStatus();
  }

  absl::Status SetInit(const HlsTag& tag) {
    Resource init;
    ASSIGN_OR_RETURN(init.location, Resolve(location_, tag["URI"]));
    if (!tag["BYTERANGE"].empty()) {
      ASSIGN_OR_RETURN(init.range, ParseRange(tag["BYTERANGE"], 0));
    }
    if (next_.init != nullptr && *next_.init == init) return absl::OkStatus();
    next_.init = std::make_shared<Resource>(init);
    return budget_.Spend({.media = init});
  }

  absl::Status AddSegment(const std::string& uri) {
    if (!duration_seconds_)
      return absl::InvalidArgumentError("a URI has no EXTINF");
    if (!key_method_.empty() && key_method_ != "NONE") {
      media_.status = absl::UnimplementedError(
          absl::StrCat("the audio is encrypted with ",
                       key_method_.substr(0, 40), ", and cannot be measured"));
    }
    MediaSegment segment = std::move(next_);
    segment.duration_seconds =
        std::exchange(duration_seconds_, std::nullopt).value_or(0);
    if (!std::exchange(is_gap_, false)) {
      ASSIGN_OR_RETURN(segment.media.location, Resolve(location_, uri));
    }
    const std::optional<ByteRange>& range = segment.media.range;
    next_offset_ =
        range ? std::optional(range->offset + range->size) : std::nullopt;
    next_ = {.init = segment.init,
             .sequence = segment.sequence + 1,
             .start_seconds = segment.end_seconds()};
    media_.segments.push_back(std::move(segment));
    return budget_.Spend(media_.segments.back());
  }

  const std::string& location_;
  Budget& budget_;
  Scope scope_;
  const Variables& imports_;
  HlsPlaylist playlist_;

  std::optional<std::string> variant_;  // The tag that waits for its URI.
  std::vector<Variant> variants_;
  // Audio groups with a rendition in a playlist of its own, or in the variant.
  std::set<std::string> groups_apart_;
  std::set<std::string> groups_within_;

  Rendition media_;
  HlsCues cues_;
  MediaSegment next_;
  std::optional<double> duration_seconds_;
  std::optional<uint64_t> next_offset_;
  std::string key_method_;
  bool is_gap_ = false;
  bool is_vod_ = false;
};

}  // namespace

bool IsHls(absl::string_view head) {
  return absl::StartsWith(absl::StripLeadingAsciiWhitespace(head), "#EXTM3U") &&
         absl::StrContains(head, "#EXT-X-");
}

absl::StatusOr<HlsPlaylist> ParseHls(absl::string_view text,
                                     const std::string& location,
                                     Budget& budget, Scope scope,
                                     const Variables& imports) {
  if (!IsHls(text)) return absl::InvalidArgumentError("it is no HLS playlist");
  Parser parser(location, budget, scope, imports);
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty()) continue;
    if (const absl::Status added = parser.Add(line); !added.ok())
      return At(absl::StrCat("line ", number), added);
  }
  return std::move(parser).Finish();
}

}  // namespace loudmill::playlist
