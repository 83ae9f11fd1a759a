#include "container/tags/xiph.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/tags/fields.h"

namespace loudmill::tags {
namespace {

enum BlockType : uint8_t {
  kStreamInfo,
  kPadding,
  kApplication,
  kSeekTable,
  kComment,
  kCueSheet,
  kPicture,
  kLastBlock = 0x80,
};
constexpr size_t kBlockHeaderBytes = 4;
constexpr size_t kMostBlockBytes = (1 << 24) - 1;
constexpr absl::string_view kPictureKey = "METADATA_BLOCK_PICTURE";

std::optional<Picture> ParsePicture(absl::string_view bytes) {
  Cursor cursor(bytes);
  Picture picture;
  picture.type = cursor.Big(4);
  picture.mime_type = FromUnmarked(cursor.Take(cursor.Big(4)));
  picture.description = FromUnmarked(cursor.Take(cursor.Big(4)));
  cursor.Take(16);  // Its size and colours, which 0 leaves open.
  picture.data = std::string(cursor.Take(cursor.Big(4)));
  return cursor.overrun() ? std::nullopt : std::optional(picture);
}

// `tag` has a picture.
std::string PictureBody(const Tag& tag) {
  if (tag.scheme == Scheme::kFlacBlock)
    return tag.bytes.substr(kBlockHeaderBytes);
  const Picture picture = tag.picture.value_or(Picture());
  return absl::StrCat(Big(picture.type, 4), Big(picture.mime_type.size(), 4),
                      picture.mime_type, Big(picture.description.size(), 4),
                      picture.description, std::string(16, '\0'),
                      Big(picture.data.size(), 4), picture.data);
}

void ParseComment(absl::string_view bytes, std::vector<Tag>& tags) {
  Cursor cursor(bytes);
  cursor.Take(cursor.Little(4));  // The vendor, which names the old encoder.
  for (uint64_t count = cursor.Little(4); count > 0; --count) {
    const absl::string_view field = cursor.Take(cursor.Little(4));
    if (cursor.overrun())
      return tags.push_back({.name = "the damaged rest of a Vorbis comment"});
    const size_t equals = std::min(field.find('='), field.size());
    const std::string name = FromUnmarked(field.substr(0, equals));
    const absl::string_view value =
        field.substr(std::min(equals + 1, field.size()));
    Tag tag = {Scheme::kVorbis, name, std::string(field)};
    if (std::string body; absl::EqualsIgnoreCase(name, kPictureKey)) {
      if (absl::Base64Unescape(value, &body)) tag.picture = ParsePicture(body);
    } else {
      tag.key = KeyOf(name);
      tag.values = {FromUnmarked(value)};
      tag.holds_chapters = absl::StartsWithIgnoreCase(name, "CHAPTER") &&
                           absl::ascii_isdigit(name[7]);
      tag.is_echo = tag.holds_chapters || value.empty();
    }
    tags.push_back(std::move(tag));
  }
}

// `block` has its header.
void ParseBlock(std::string block, std::vector<Tag>& tags) {
  if (block.size() < kBlockHeaderBytes) return;
  const uint8_t type = block[0] & ~kLastBlock;
  block[0] = static_cast<char>(type);
  const absl::string_view body =
      absl::string_view(block).substr(kBlockHeaderBytes);
  if (type == kComment) return ParseComment(body, tags);
  if (type == kStreamInfo || type == kPadding || type == kSeekTable) return;
  Tag tag = {Scheme::kFlacBlock, absl::StrCat("FLAC block of type ", type)};
  if (type == kApplication)
    tag.name = absl::StrCat("APPLICATION:", FromUnmarked(body.substr(0, 4)));
  if (type == kCueSheet) {
    tag.name = "CUESHEET";
    tag.holds_chapters = true;
  }
  if (type == kPicture) {
    tag.name = "PICTURE";
    tag.picture = ParsePicture(body);
  }
  if (Cursor(block.substr(1, 3)).Big(3) == body.size()) {
    tag.bytes = std::move(block);
  } else {
    tag.scheme = Scheme::kOther;  // It is cut short.
  }
  tags.push_back(std::move(tag));
}

// The header packets of the first audio stream of an Ogg file: RFC 3533.
class OggHeaders {
 public:
  OggHeaders(ByteSource& source, uint64_t offset)
      : source_(source), offset_(offset) {}

  uint64_t offset() const { return offset_; }

  // Empty at the end.
  absl::StatusOr<std::string> Next() {
    std::string packet;
    for (;;) {
      while (!lacing_.empty()) {
        const uint8_t size = lacing_[0];
        packet += body_.substr(0, size);
        lacing_.erase(0, 1);
        body_.erase(0, size);
        if (size < 255) return packet;
      }
      RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, packet.size()));
      ASSIGN_OR_RETURN(const bool has_page, ReadPage());
      if (!has_page) return std::string();
    }
  }

 private:
  absl::StatusOr<bool> ReadPage() {
    constexpr size_t kHeaderBytes = 27;
    ASSIGN_OR_RETURN(const std::string header,
                     ReadText(source_, offset_, kHeaderBytes));
    if (header.size() < kHeaderBytes || !absl::StartsWith(header, "OggS"))
      return false;
    offset_ += kHeaderBytes;
    ASSIGN_OR_RETURN(lacing_,
                     ReadText(source_, offset_, BytesOf(header).back()));
    size_t size = 0;
    for (const uint8_t segment : BytesOf(lacing_)) size += segment;
    ASSIGN_OR_RETURN(body_, ReadText(source_, offset_ + lacing_.size(), size));
    offset_ += lacing_.size() + size;
    for (const char* id : {"OpusHead", "\1vorbis", "\177FLAC", "Speex"}) {
      if (serial_.empty() && absl::StartsWith(body_, id))
        serial_ = header.substr(14, 4);
    }
    if (header.substr(14, 4) != serial_) lacing_.clear();
    return true;
  }

  ByteSource& source_;
  uint64_t offset_;
  std::string serial_;
  std::string lacing_;
  std::string body_;
};

bool IsFieldName(absl::string_view key) {
  return std::ranges::all_of(key, [](char letter) {
    return letter >= ' ' && letter <= '}' && letter != '=';
  });
}

std::string Block(BlockType type, absl::string_view body) {
  return absl::StrCat(Big(type, 1), Big(body.size(), 3), body);
}

std::string TakeComment(Metadata& metadata, size_t most_bytes) {
  constexpr absl::string_view kVendor = "loudmill";
  std::string fields;
  size_t count = 0;
  const auto add = [&](absl::string_view field) {
    if (fields.size() + field.size() + kVendor.size() + 12 > most_bytes)
      return false;
    absl::StrAppend(&fields, Little(field.size(), 4), field);
    ++count;
    return true;
  };
  metadata.Take([&](const Tag& tag) {
    if (tag.scheme == Scheme::kVorbis) return add(tag.bytes);
    if (tag.picture && !tag.is_echo)
      return add(
          absl::StrCat(kPictureKey, "=", absl::Base64Escape(PictureBody(tag))));
    return tag.has_text() && IsFieldName(tag.key) &&
           std::ranges::all_of(tag.values, [&](const std::string& value) {
             return add(absl::StrCat(tag.key, "=", value));
           });
  });
  constexpr size_t kMostChapters = 1000;  // They have three digits.
  bool holds_all = metadata.chapters.size() <= kMostChapters;
  for (size_t i = 0; holds_all && i < metadata.chapters.size(); ++i) {
    const Chapter& chapter = metadata.chapters[i];
    const int64_t ms = std::llround(chapter.start_seconds * 1000);
    holds_all = add(absl::StrFormat("CHAPTER%03d=%02d:%02d:%02d.%03d", i,
                                    ms / 3'600'000, ms / 60'000 % 60,
                                    ms / 1000 % 60, ms % 1000)) &&
                (chapter.title.empty() ||
                 add(absl::StrFormat("CHAPTER%03dNAME=%s", i, chapter.title)));
  }
  if (holds_all) metadata.chapters.clear();
  return absl::StrCat(Little(kVendor.size(), 4), kVendor, Little(count, 4),
                      fields);
}

}  // namespace

absl::Status ReadFlacTags(ByteSource& source, uint64_t offset,
                          std::vector<Tag>& tags) {
  const uint64_t start = offset;
  for (offset += 4;;) {
    ASSIGN_OR_RETURN(const std::string header,
                     ReadText(source, offset, kBlockHeaderBytes));
    Cursor cursor(header);
    const bool is_last = (cursor.Big(1) & kLastBlock) != 0;
    const uint64_t size = kBlockHeaderBytes + cursor.Big(3);
    ASSIGN_OR_RETURN(std::string block, ReadText(source, offset, size));
    ParseBlock(std::move(block), tags);
    if (is_last || cursor.overrun()) return absl::OkStatus();
    offset += size;
    RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, offset - start));
  }
}

absl::StatusOr<uint64_t> ReadOggTags(ByteSource& source, uint64_t offset,
                                     std::vector<Tag>& tags) {
  OggHeaders headers(source, offset);
  ASSIGN_OR_RETURN(const std::string first, headers.Next());
  ASSIGN_OR_RETURN(std::string packet, headers.Next());
  if (!absl::StartsWith(first, "\177FLAC")) {
    absl::string_view comment = packet;
    if (!absl::ConsumePrefix(&comment, "OpusTags"))
      absl::ConsumePrefix(&comment, "\3vorbis");
    ParseComment(comment, tags);
    return headers.offset();
  }
  while (!packet.empty() && packet[0] != '\xff') {  // Which starts a frame.
    ParseBlock(std::move(packet), tags);
    ASSIGN_OR_RETURN(packet, headers.Next());
  }
  return headers.offset();
}

std::string TakeVorbisComment(Metadata& metadata) {
  return TakeComment(metadata, UINT32_MAX);
}

std::string TakeFlacBlocks(Metadata& metadata) {
  constexpr size_t kPaddingBytes = 4096;  // Lets a tagger work in place.
  std::string blocks = metadata.TakeBytes(Scheme::kFlacBlock);
  metadata.Take([&](const Tag& tag) {
    const std::string body =
        tag.picture && !tag.is_echo ? PictureBody(tag) : "";
    if (body.empty() || body.size() > kMostBlockBytes) return false;
    blocks += Block(kPicture, body);
    return true;
  });
  return absl::StrCat(Block(kComment, TakeComment(metadata, kMostBlockBytes)),
                      blocks,
                      Block(static_cast<BlockType>(kPadding | kLastBlock),
                            std::string(kPaddingBytes, '\0')));
}

}  // namespace loudmill::tags
