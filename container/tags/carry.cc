#include "container/tags/carry.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "container/mp4/box.h"
#include "container/tags/asf.h"
#include "container/tags/chunks.h"
#include "container/tags/fields.h"
#include "container/tags/id3.h"
#include "container/tags/later_tags.h"
#include "container/tags/matroska.h"
#include "container/tags/movie.h"
#include "container/tags/xiph.h"
#include "container/transport/id3.h"

namespace loudmill::tags {
namespace {

// What FFmpeg writes into ASF when it is given no time.
constexpr absl::string_view kUnsetTime = "1970-01-01T00:00:00";

// Each list has the starts of keys or names.
// These describe the old encoding or wrapping, and go without a word.
constexpr std::array kOfEncoding = {"encoder",
                                    "Encoding Params",
                                    "major_brand",
                                    "minor_version",
                                    "compatible_brands",
                                    "iTunSMPB",
                                    "WAVEFORMATEXTENSIBLE",
                                    "WMFSDK",
                                    "IsVBR",
                                    "ASFLeakyBucketPairs",
                                    "DeviceConformance",
                                    "TFLT",
                                    "TLEN",
                                    "TSIZ",
                                    "MLLT",
                                    "ASPI",
                                    "SEEK",
                                    "AENC"};
constexpr std::array kOfLevel = {
    "replaygain_",    "R128_",          "iTunNORM",      "MP3GAIN_",
    "RVA2",           "RVAD",           "XRVA",          "RGAD",
    "the PEAK chunk", "the levl chunk", "the MD5 chunk", "the ovwf chunk"};
constexpr std::array kOfTime = {"SYLT", "ETCO",     "SYTC",
                                "POSS", "CUESHEET", "TIMECODE"};
constexpr std::array kOfChannels = {"the chna chunk", "the axml chunk",
                                    "the dbmd chunk", "the sxml chunk",
                                    "the bxml chunk"};

template <size_t kCount>
bool IsAmong(const Tag& tag, const std::array<const char*, kCount>& starts) {
  return std::ranges::any_of(starts, [&](const char* start) {
    return absl::StartsWithIgnoreCase(tag.key, start) ||
           absl::StartsWith(tag.name, start);
  });
}

void Drop(absl::FunctionRef<bool(const Tag&)> is_stale, const char* why,
          Metadata& metadata) {
  std::vector<Tag> stale;
  std::erase_if(metadata.tags, [&](const Tag& tag) {
    if (is_stale(tag))
      stale.push_back({.name = tag.name, .is_echo = tag.is_echo});
    return is_stale(tag);
  });
  if (const std::string names = ListNames(stale); !names.empty())
    metadata.changes.push_back(absl::StrCat("left out, as ", why, ": ", names));
}

// ID3 and iTunes may number a genre, by a list that FFmpeg has.
void NameGenres(const Tag* named, std::vector<Tag>& tags) {
  for (Tag& tag : tags) {
    if (!tag.has_text() || !tag.Is("GENRE") || tag.scheme == Scheme::kVorbis ||
        tag.values[0].find_first_not_of("(0123456789)") != std::string::npos) {
      continue;
    }
    if (named != nullptr) tag.values[0] = named->values[0];
  }
}

// Files often say a thing in two schemes, and ID3v1 or INFO may cut it short.
void MarkEchoes(std::vector<Tag>& tags) {
  std::map<std::string, const Tag*> firsts;
  for (const bool is_second_rate : {false, true}) {
    for (Tag& tag : tags) {
      const bool is_short = tag.scheme == Scheme::kId3v1;
      if (!tag.has_text() ||
          is_second_rate != (is_short || tag.scheme == Scheme::kRiffInfo))
        continue;
      const Tag& first =
          *firsts.emplace(absl::AsciiStrToUpper(tag.key), &tag).first->second;
      tag.is_echo =
          first.scheme != tag.scheme &&
          (is_short || (tag.values.size() == 1 &&
                        absl::StartsWith(first.values[0], tag.values[0])));
    }
  }
}

// An output has one set of tags, so those for a later part of the stream can
// only be named, unless they say the same.
absl::Status NameLaterTags(const OriginFile& origin, Metadata& metadata) {
  constexpr std::array kRawStreams = {"mpeg-audio", "adts", "loas",
                                      "ac3",        "eac3", "dts"};
  constexpr size_t kMostNames = 200;
  const auto meaning = [](const Tag& tag) {
    return tag.key.empty() ? tag.name + tag.bytes
                           : absl::StrCat(absl::AsciiStrToUpper(tag.key), "=",
                                          absl::StrJoin(tag.values, "\n"));
  };
  std::set<std::string> kept;
  for (const Tag& tag : metadata.tags) kept.insert(meaning(tag));
  std::set<std::string> names;
  const auto note = [&](const Tag& tag) {
    if (names.size() < kMostNames && !IsAmong(tag, kOfEncoding) &&
        !kept.contains(meaning(tag)))
      names.insert(tag.name);
  };
  const bool is_ogg = origin.container_name == "ogg";
  if (is_ogg) {
    RETURN_IF_ERROR(VisitTagsOfLaterLinks(*origin.bytes, note));
  } else if (std::ranges::count(kRawStreams, origin.container_name) != 0) {
    ASSIGN_OR_RETURN(const uint64_t start,
                     transport::SkipLeadingTags(*origin.bytes));
    RETURN_IF_ERROR(VisitTagsBetweenFrames(*origin.bytes, start, note));
  }
  if (names.empty()) return absl::OkStatus();
  metadata.changes.push_back(absl::StrCat(
      is_ogg ? "the comments of the chain's later links"
             : "the tags in the middle of the stream",
      " are left out: ", ShortValidText(absl::StrJoin(names, ", "))));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::optional<std::vector<Tag>>> ReadTags(ByteSource& source) {
  std::vector<Tag> tags;
  uint64_t start = 0;
  std::string head;
  for (;;) {
    ASSIGN_OR_RETURN(head, ReadText(source, start, transport::kTagHeadBytes));
    const uint64_t size =
        absl::StartsWith(head, "ID3") ? transport::TagBytes(BytesOf(head)) : 0;
    if (size == 0) break;
    ASSIGN_OR_RETURN(const std::string tag, ReadText(source, start, size));
    ParseId3v2(tag, tags);
    start += size;
  }
  head.resize(transport::kTagHeadBytes);
  const std::string id = head.substr(0, 4);
  const std::string form = head.substr(8, 4);
  const bool is_movie =
      mp4::FourCc(Cursor(head.substr(4)).Big(4))
          .IsOneOf({"ftyp", "moov", "mdat", "wide", "free", "skip"});
  bool is_known = true;
  if (id == "fLaC") {
    RETURN_IF_ERROR(ReadFlacTags(source, start, tags));
  } else if (start == 0 && id == "OggS") {
    RETURN_IF_ERROR(ReadOggTags(source, 0, tags).status());
  } else if (start == 0 && IsAsf(head)) {
    RETURN_IF_ERROR(ReadAsfTags(source, tags));
  } else if (start == 0 &&
             (form == "WAVE" || form == "AIFF" || form == "AIFC")) {
    RETURN_IF_ERROR(ReadChunks(source, tags));
  } else if (start == 0 && is_movie) {
    RETURN_IF_ERROR(ReadMovieTags(source, tags));
  } else {
    is_known = false;
  }
  RETURN_IF_ERROR(ReadTrailingTags(source, tags));
  if (!is_known && tags.empty()) return std::nullopt;
  return tags;
}

absl::StatusOr<Metadata> MetadataToCarry(const OriginFile& origin,
                                         Metadata seen,
                                         uint32_t sample_rate_hz) {
  if (origin.bytes == nullptr) return seen;
  ASSIGN_OR_RETURN(std::optional<std::vector<Tag>> own,
                   ReadTags(*origin.bytes));
  Metadata metadata = std::move(seen);
  if (own) {
    NameGenres(metadata.Find("GENRE"), *own);
    // A movie has these two in its structure.
    for (const char* key : {"CREATION_TIME", "TIMECODE"}) {
      const Tag* tag = metadata.Find(key);
      const auto has_key = [&](const Tag& mine) { return mine.Is(key); };
      if (tag != nullptr && absl::StrContains(tag->values[0], ':') &&
          tag->values[0].size() > 10 &&
          !absl::StartsWith(tag->values[0], kUnsetTime) &&
          std::ranges::none_of(*own, has_key)) {
        own->push_back(*tag);
      }
    }
    metadata.tags = *std::move(own);
  }
  if (origin.container_name == "matroska")
    RETURN_IF_ERROR(AddUnreadOfMatroska(*origin.bytes, metadata));
  RETURN_IF_ERROR(NameLaterTags(origin, metadata));
  MarkEchoes(metadata.tags);
  // INFO's "software" is that of the production, not of an encoding.
  for (Tag& tag : metadata.tags) tag.is_echo |= tag.name == "ISFT";
  std::erase_if(metadata.tags, [](const Tag& tag) {
    return tag.name != "ISFT" && IsAmong(tag, kOfEncoding);
  });
  if (!origin.keeps_level)
    Drop([](const Tag& tag) { return IsAmong(tag, kOfLevel); },
         "the level has changed", metadata);
  if (origin.channel_order.empty())
    Drop([](const Tag& tag) { return IsAmong(tag, kOfChannels); },
         "the channels have changed", metadata);
  const uint32_t old_rate_hz =
      origin.sample_rate_hz != 0 ? origin.sample_rate_hz : sample_rate_hz;
  if (old_rate_hz != sample_rate_hz) {
    Drop(
        [](const Tag& tag) {
          return tag.scheme == Scheme::kFlacBlock && tag.holds_chapters;
        },
        "the rate has changed", metadata);
  }
  if (!origin.keeps_timeline) {
    Drop(
        [](const Tag& tag) {
          return IsAmong(tag, kOfTime) ||
                 (tag.holds_chapters && tag.scheme != Scheme::kRiffChunk);
        },
        "the output is an excerpt", metadata);
    if (!std::exchange(metadata.chapters, {}).empty() &&
        !metadata.Has(Scheme::kRiffChunk))
      metadata.changes.emplace_back("the chapters are left out of an excerpt");
  }
  if (!origin.keeps_timeline || old_rate_hz != sample_rate_hz) {
    MoveFrames({static_cast<double>(sample_rate_hz) / old_rate_hz,
                static_cast<uint64_t>(
                    std::llround(origin.start_seconds * old_rate_hz)),
                origin.output_frames},
               metadata);
  }
  return metadata;
}

}  // namespace loudmill::tags
