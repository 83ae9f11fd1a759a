#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "container/tags/fields.h"
#include "container/tags/id3.h"

namespace loudmill::tags {
namespace {

constexpr uint64_t kId3v1Bytes = 128;
constexpr uint64_t kApeFooterBytes = 32;
constexpr uint64_t kLyricsFooterBytes = 15;
constexpr absl::string_view kApeId = "APETAGEX";

void ParseId3v1(const std::string& bytes, std::vector<Tag>& tags) {
  constexpr uint64_t kNoGenre = 255;
  tags.push_back({Scheme::kId3v1, "ID3v1", bytes});
  tags.back().is_echo = true;
  const auto add = [&](const char* key, absl::string_view field) {
    const std::string value(
        absl::StripTrailingAsciiWhitespace(FromUnmarked(field)));
    if (!value.empty()) tags.push_back({Scheme::kId3v1, key, "", key, {value}});
  };
  Cursor cursor(bytes);
  cursor.Take(3);
  for (const char* key : {"TITLE", "ARTIST", "ALBUM"})
    add(key, cursor.Take(30));
  add("DATE", cursor.Take(4));
  const absl::string_view comment = cursor.Take(30);
  add("COMMENT", comment);
  if (comment[28] == 0 && comment[29] != 0)
    add("TRACKNUMBER", absl::StrCat(Cursor(comment.substr(29)).Big(1)));
  if (const uint64_t genre = cursor.Big(1); genre != kNoGenre)
    add("GENRE", absl::StrCat("(", genre, ")"));
}

void ParseApeItems(absl::string_view bytes, std::vector<Tag>& tags) {
  constexpr uint64_t kBinary = 2;
  constexpr uint32_t kBackCover = 4;
  for (Cursor cursor(bytes); !cursor.rest().empty();) {
    const absl::string_view start = cursor.rest();
    const uint64_t size = cursor.Little(4);
    const bool is_binary = (cursor.Little(4) & 6) == kBinary;
    Tag tag = {Scheme::kApe, FromUnmarked(cursor.TakeTerminated())};
    Cursor value(cursor.Take(size));
    if (cursor.overrun() || tag.name.empty())
      return tags.push_back({.name = "the damaged rest of an APE tag"});
    tag.bytes =
        std::string(start.substr(0, start.size() - cursor.rest().size()));
    if (!is_binary) {
      tag.key = KeyOf(tag.name);
      while (!value.rest().empty())
        tag.values.push_back(FromUnmarked(value.TakeTerminated()));
      tag.is_echo = tag.values.empty();
    } else if (absl::StartsWithIgnoreCase(tag.name, "Cover Art")) {
      Picture& picture = tag.picture.emplace();
      if (absl::EndsWithIgnoreCase(tag.name, "(Back)"))
        picture.type = kBackCover;
      picture.file_name = FromUnmarked(value.TakeTerminated());
      picture.data = std::string(value.rest());
      picture.mime_type = MimeTypeOf(picture.data);
    }
    tags.push_back(std::move(tag));
  }
}

}  // namespace

absl::Status ReadTrailingTags(ByteSource& source, std::vector<Tag>& tags) {
  ASSIGN_OR_RETURN(uint64_t end, source.AwaitSize());
  const auto last = [&](uint64_t count) -> absl::StatusOr<std::string> {
    return count <= end ? ReadText(source, end - count, count) : std::string();
  };
  ASSIGN_OR_RETURN(const std::string id3v1, last(kId3v1Bytes));
  ASSIGN_OR_RETURN(std::string footer, last(kApeFooterBytes));
  const bool has_id3v1 =
      absl::StartsWith(id3v1, "TAG") && !absl::StartsWith(footer, kApeId);
  if (has_id3v1) end -= kId3v1Bytes;
  ASSIGN_OR_RETURN(footer, last(kLyricsFooterBytes));
  std::string lyrics;
  if (uint32_t size = 0; absl::EndsWith(footer, "LYRICS200") &&
                         absl::SimpleAtoi(footer.substr(0, 6), &size)) {
    ASSIGN_OR_RETURN(lyrics, last(size + kLyricsFooterBytes));
    end -= lyrics.size();
  }
  ASSIGN_OR_RETURN(footer, last(kApeFooterBytes));
  if (absl::StartsWith(footer, kApeId)) {
    ASSIGN_OR_RETURN(std::string items,
                     last(Cursor(footer.substr(12)).Little(4)));
    items.resize(items.size() - std::min(items.size(), kApeFooterBytes));
    ParseApeItems(items, tags);
  }
  if (!lyrics.empty()) tags.push_back({Scheme::kId3v1, "Lyrics3", lyrics});
  if (has_id3v1) ParseId3v1(id3v1, tags);
  return absl::OkStatus();
}

std::string TakeTrailingTags(Metadata& metadata) {
  constexpr uint64_t kVersion = 2000;
  constexpr uint64_t kHasHeader = 0x80000000;
  constexpr uint64_t kIsHeader = 0x20000000;
  const auto count =
      std::ranges::count(metadata.tags, Scheme::kApe, &Tag::scheme);
  const std::string items = metadata.TakeBytes(Scheme::kApe);
  const auto edge = [&](uint64_t flags) {
    if (count == 0) return std::string();
    return absl::StrCat(kApeId, Little(kVersion, 4),
                        Little(items.size() + kApeFooterBytes, 4),
                        Little(count, 4), Little(flags, 4), Little(0, 8));
  };
  return absl::StrCat(edge(kHasHeader | kIsHeader), items, edge(kHasHeader),
                      metadata.TakeBytes(Scheme::kId3v1));
}

}  // namespace loudmill::tags
