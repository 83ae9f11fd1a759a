#include "container/tags/chunks.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/tags/fields.h"
#include "container/tags/id3.h"

namespace loudmill::tags {
namespace {

constexpr size_t kHeaderBytes = 8;

// The audio itself, what describes its bytes, and filler.
constexpr auto kStructuralIds = std::to_array<absl::string_view>(
    {"fmt ", "data", "fact", "ds64", "JUNK", "junk", "PAD ", "FLLR", "COMM",
     "SSND", "FVER", "CHAN", "wave"});
constexpr std::pair<absl::string_view, const char*> kAiffTexts[] = {
    {"NAME", "TITLE"},
    {"AUTH", "ARTIST"},
    {"(c) ", "COPYRIGHT"},
    {"ANNO", "COMMENT"}};

// EBU Tech 3285.
struct BextField {
  const char* key;
  size_t offset;
  size_t bytes;
};
constexpr size_t kBextTimeAt = 338;
constexpr size_t kBextVersionAt = 346;
constexpr size_t kBextUmidAt = 348;
constexpr size_t kBextLoudnessAt = 412;
constexpr size_t kBextFixedBytes = 602;
constexpr BextField kBextTexts[] = {
    {"DESCRIPTION", 0, 256},
    {"ORIGINATOR", 256, 32},
    {"ORIGINATOR_REFERENCE", 288, 32},
    {"ORIGINATION_DATE", 320, 10},
    {"ORIGINATION_TIME", 330, 8},
    {"CODING_HISTORY", kBextFixedBytes, SIZE_MAX}};

std::string Chunk(absl::string_view id, absl::string_view body) {
  return absl::StrCat(id, Little(body.size(), 4), body,
                      std::string(body.size() % 2, '\0'));
}

absl::string_view BodyOf(const Tag& chunk) {
  Cursor cursor(chunk.bytes);
  cursor.Take(4);
  return cursor.Take(cursor.Little(4));
}

bool IsChunk(const Tag& tag, absl::string_view id) {
  return tag.scheme == Scheme::kRiffChunk && absl::StartsWith(tag.bytes, id);
}

bool IsId(absl::string_view id) {
  return id.size() == 4 && std::ranges::all_of(id, absl::ascii_isprint);
}

void ParseInfo(absl::string_view bytes, bool is_big, std::vector<Tag>& tags) {
  for (Cursor cursor(bytes); cursor.rest().size() >= kHeaderBytes;) {
    const absl::string_view id = cursor.Take(4);
    const absl::string_view text =
        cursor.Take(is_big ? cursor.Big(4) : cursor.Little(4));
    if (id == absl::string_view("\0\0\0\0", 4)) return;
    if (!IsId(id))
      return tags.push_back({.name = "the damaged rest of an INFO chunk"});
    // Not every writer pads.
    if (text.size() % 2 != 0 && !IsId(cursor.rest().substr(0, 4)))
      cursor.Take(1);
    const absl::string_view key =
        NamesOf(&Names::riff, id == "ITRK" ? "IPRT" : id).key;
    tags.push_back({Scheme::kRiffInfo,
                    std::string(id),
                    Chunk(id, text),
                    std::string(key.empty() ? id : key),
                    {FromUnmarked(text)}});
    tags.back().is_echo = tags.back().values[0].empty();
  }
}

// Its fields go ahead of it, as tags without bytes.
void ParseBext(std::string body, std::vector<Tag>& tags) {
  body.resize(std::max(body.size(), kBextFixedBytes));
  const auto add = [&](const char* key, const std::string& value) {
    if (!value.empty())
      tags.push_back(
          {Scheme::kRiffChunk, absl::StrCat("bext:", key), "", key, {value}});
  };
  for (const BextField& field : kBextTexts)
    add(field.key, FromUnmarked(body.substr(field.offset, field.bytes)));
  add(kTimeReferenceKey,
      absl::StrCat(Cursor(body.substr(kBextTimeAt, 8)).Little(8)));
  const std::string umid =
      body.substr(kBextUmidAt, kBextLoudnessAt - kBextUmidAt);
  if (umid.find_first_not_of('\0') != std::string::npos)
    add("UMID", absl::BytesToHexString(umid));
}

void ParseChunk(absl::string_view form, absl::string_view id,
                const std::string& body, bool follows_audio,
                std::vector<Tag>& tags) {
  const bool is_big = form == "RIFX" || form == "FORM";
  if (absl::EqualsIgnoreCase(id, "id3 ")) return ParseId3v2(body, tags);
  if (id == "LIST" && absl::StartsWith(body, "INFO")) {
    const size_t first = tags.size();
    ParseInfo(body.substr(4), is_big, tags);
    for (Tag& tag : std::span(tags).subspan(first))
      tag.follows_audio = follows_audio;
    return;
  }
  const std::string name = FromUnmarked(id == "LIST" ? body.substr(0, 4) : id);
  Tag tag = {.name = absl::StrCat(
                 "the ", absl::StripTrailingAsciiWhitespace(name), " chunk"),
             .follows_audio = follows_audio};
  if (!is_big) {
    tag.scheme = Scheme::kRiffChunk;
    tag.bytes = Chunk(id, body);
    tag.holds_chapters = id == "cue ";
    tag.is_echo = id == "bext";
    if (id == "bext") ParseBext(body, tags);
  }
  for (const auto& [text_id, key] : kAiffTexts) {
    if (form != "FORM" || id != text_id) continue;
    tag.key = key;
    tag.values = {FromUnmarked(body)};
  }
  tags.push_back(std::move(tag));
}

// A table whose count is at `count_at` of a chunk's body.
struct PositionTable {
  size_t count_at;
  size_t first_at;
  size_t entry_bytes;
  std::array<size_t, 2> positions_at;
};
constexpr PositionTable kCuePoints = {0, 4, 24, {4, 20}};
constexpr PositionTable kLoops = {28, 36, 24, {8, 12}};

// Returns how many entries fall outside.
size_t MovePositions(const FrameMap& map, const PositionTable& table,
                     Tag& chunk) {
  Cursor cursor(BodyOf(chunk));
  std::string body(cursor.Take(table.first_at));
  if (cursor.overrun()) return 0;
  size_t kept = 0;
  size_t lost = 0;
  for (uint64_t left = Cursor(body.substr(table.count_at)).Little(4);
       left > 0 && cursor.rest().size() >= table.entry_bytes; --left) {
    std::string entry(cursor.Take(table.entry_bytes));
    bool is_inside = true;
    for (const size_t at : table.positions_at) {
      const uint64_t old = Cursor(entry.substr(at)).Little(4);
      // A cue point's place in a playlist is often left at 0.
      if (old == 0 && &table == &kCuePoints && at == table.positions_at[0])
        continue;
      const uint64_t moved = std::llround(
          static_cast<double>(old - std::min(old, map.first_frame)) *
          map.ratio);
      is_inside &= old >= map.first_frame && moved <= map.frames;
      entry.replace(at, 4, Little(moved, 4));
    }
    if (is_inside) body += entry;
    ++(is_inside ? kept : lost);
  }
  body.replace(table.count_at, 4, Little(kept, 4));
  if (&table == &kLoops) {  // The length of a sample, in nanoseconds.
    const auto period = static_cast<double>(Cursor(body.substr(8)).Little(4));
    body.replace(8, 4, Little(std::llround(period / map.ratio), 4));
  }
  chunk.bytes =
      Chunk(chunk.bytes.substr(0, 4), absl::StrCat(body, cursor.rest()));
  return lost;
}

// From the tags of another format, those that fit.
std::string TakeBextBody(Metadata& metadata) {
  std::string body(kBextFixedBytes, '\0');
  body[kBextVersionAt] = 1;
  metadata.Take([&](const Tag& tag) {
    if (!tag.has_text() || tag.values.size() != 1) return false;
    const std::string& text = tag.values[0];
    for (const BextField& field : kBextTexts) {
      if (!tag.Is(field.key) || text.size() > field.bytes) continue;
      body.replace(field.offset, text.size(), text);
      return true;
    }
    if (!tag.Is("UMID") || text.size() != 2 * (kBextLoudnessAt - kBextUmidAt) ||
        !std::ranges::all_of(text, absl::ascii_isxdigit)) {
      return false;
    }
    body.replace(kBextUmidAt, text.size() / 2, absl::HexStringToBytes(text));
    return true;
  });
  return body;
}

// Leaves the 'bext' among the chunks as it is to be written.
void UpdateBext(Metadata& metadata, bool is_needed, bool keeps_loudness) {
  const auto is_bext = [](const Tag& tag) { return IsChunk(tag, "bext"); };
  uint64_t time = 0;
  bool has_time = false;
  metadata.Take([&](const Tag& tag) {
    return !has_time && tag.has_text() && tag.Is(kTimeReferenceKey) &&
           (has_time = absl::SimpleAtoi(tag.values[0], &time));
  });
  if (std::ranges::none_of(metadata.tags, is_bext)) {
    if (!has_time && !is_needed) return;
    const std::string body = TakeBextBody(metadata);
    metadata.tags.push_back({Scheme::kRiffChunk, "bext", Chunk("bext", body)});
  }
  Tag& bext = *std::ranges::find_if(metadata.tags, is_bext);
  std::string body(BodyOf(bext));
  body.resize(std::max(body.size(), kBextFixedBytes));
  if (has_time) body.replace(kBextTimeAt, 8, Little(time, 8));
  if (!keeps_loudness && body[kBextVersionAt] >= 2)  // 0x7fff means unused.
    body.replace(kBextLoudnessAt, 10,
                 "\xff\x7f\xff\x7f\xff\x7f\xff\x7f\xff\x7f");
  bext.bytes = Chunk("bext", body);
}

}  // namespace

absl::Status ReadChunks(ByteSource& source, std::vector<Tag>& tags) {
  ASSIGN_OR_RETURN(const std::string form, ReadText(source, 0, 4));
  ASSIGN_OR_RETURN(const uint64_t file_bytes, source.AwaitSize());
  uint64_t wide_data_bytes = file_bytes;
  uint64_t kept_bytes = 0;
  bool follows_audio = false;
  for (uint64_t offset = 12;;) {
    ASSIGN_OR_RETURN(const std::string head,
                     ReadText(source, offset, kHeaderBytes + 16));
    Cursor cursor(head);
    const absl::string_view id = cursor.Take(4);
    uint64_t size =
        form == "RIFX" || form == "FORM" ? cursor.Big(4) : cursor.Little(4);
    if (cursor.overrun() || !IsId(id)) return absl::OkStatus();
    offset += kHeaderBytes;
    if (id == "ds64")
      wide_data_bytes =
          Cursor(head.substr(std::min<size_t>(16, head.size()))).Little(8);
    if (id == "data" && size == UINT32_MAX) size = wide_data_bytes;
    follows_audio |= id == "data";
    // A recorder that crashed leaves the size at 0, with the audio behind it.
    if (size > file_bytes - offset || (id == "data" && size == 0))
      return absl::OkStatus();
    if (std::ranges::count(kStructuralIds, id) == 0) {
      kept_bytes += size + sizeof(Tag);
      RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, kept_bytes));
      ASSIGN_OR_RETURN(const std::string body, ReadText(source, offset, size));
      ParseChunk(form, id, body, follows_audio, tags);
    }
    offset += size;
    if (size % 2 == 0) continue;
    ASSIGN_OR_RETURN(const std::string next, ReadText(source, offset, 4));
    if (!IsId(next) || next[0] == ' ') ++offset;  // Not every writer pads.
  }
}

void MoveFrames(const FrameMap& map, Metadata& metadata) {
  std::vector<Tag> unmoved;
  for (Tag& tag : metadata.tags) {
    if (uint64_t time = 0; tag.has_text() && tag.Is(kTimeReferenceKey) &&
                           !map.is_identity() &&
                           absl::SimpleAtoi(tag.values[0], &time)) {
      const auto moved =
          static_cast<long double>(time + map.first_frame) * map.ratio;
      tag = {.name = tag.name,
             .key = tag.key,
             .values = {absl::StrCat(std::llround(moved))}};
    }
    const bool is_cue = IsChunk(tag, "cue ");
    if (is_cue || IsChunk(tag, "smpl")) {
      if (const size_t lost =
              MovePositions(map, is_cue ? kCuePoints : kLoops, tag)) {
        metadata.changes.push_back(
            absl::StrCat(lost, is_cue ? " cue points" : " loops",
                         " lie outside the output, and are left out"));
      }
    }
    const bool has_regions =
        IsChunk(tag, "LIST") && absl::StrContains(tag.bytes, "ltxt");
    if (!map.is_identity() &&
        (IsChunk(tag, "iXML") || IsChunk(tag, "axml") || IsChunk(tag, "cart") ||
         IsChunk(tag, "_PMX") || (has_regions && map.ratio != 1))) {
      unmoved.push_back({.name = tag.name});
    }
  }
  if (unmoved.empty()) return;
  metadata.changes.push_back(absl::StrCat("any times in ", ListNames(unmoved),
                                          " are still those of the input"));
}

WaveChunks TakeWaveChunks(Metadata& metadata, bool needs_bext,
                          bool keeps_loudness) {
  UpdateBext(metadata, needs_bext, keeps_loudness);
  WaveChunks chunks;
  metadata.Take([&](const Tag& tag) {
    if (tag.scheme != Scheme::kRiffChunk) return false;
    (tag.follows_audio ? chunks.after_audio : chunks.before_audio) += tag.bytes;
    return true;
  });
  const bool is_info_last =
      std::ranges::any_of(metadata.tags, [](const Tag& tag) {
        return tag.scheme == Scheme::kRiffInfo && tag.follows_audio;
      });
  std::string info = metadata.TakeBytes(Scheme::kRiffInfo);
  const bool is_own_info = !info.empty();
  metadata.JoinValues({});
  Metadata beyond_info = metadata;
  beyond_info.Take([&](const Tag& tag) {
    const absl::string_view id = NamesOf(&Names::key, tag.key).riff;
    if (is_own_info || !tag.has_text() || id.empty() || tag.values.size() != 1)
      return false;
    info += Chunk(id, tag.values[0] + '\0');
    return true;
  });
  const bool needs_id3 =
      !metadata.chapters.empty() || metadata.Has(Scheme::kId3v23) ||
      metadata.Has(Scheme::kId3v24) ||
      std::ranges::any_of(beyond_info.tags, [](const Tag& tag) {
        return tag.has_text() || tag.picture;
      });
  // FFmpeg ignores an ID3 tag beside INFO, so a new INFO must hold everything.
  if (!info.empty() && (is_own_info || !needs_id3))
    (is_info_last ? chunks.after_audio : chunks.before_audio) +=
        Chunk("LIST", "INFO" + info);
  if (!needs_id3) {
    metadata = std::move(beyond_info);
  } else if (const std::string id3 = TakeId3v2(metadata); !id3.empty()) {
    chunks.after_audio += Chunk("id3 ", id3);
  }
  return chunks;
}

}  // namespace loudmill::tags
