#include "container/tags/later_tags.h"

#include <algorithm>
#include <bitset>
#include <initializer_list>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/tags/fields.h"
#include "container/tags/id3.h"
#include "container/tags/xiph.h"
#include "container/transport/id3.h"

namespace loudmill::tags {
namespace {

constexpr uint64_t kId3v1Bytes = 128;
constexpr uint64_t kApeFooterBytes = 32;

// Calls `take` with each offset at which one of `marks` stands, and goes on
// from the offset that it returns. A search, unlike a walk from frame to frame,
// is not thrown by damage.
absl::Status Search(
    ByteSource& source, uint64_t offset,
    std::initializer_list<absl::string_view> marks,
    absl::FunctionRef<absl::StatusOr<uint64_t>(uint64_t)> take) {
  constexpr size_t kWindowBytes = 64 << 10;
  constexpr size_t kMostMarkBytes = 8;
  std::bitset<256> starts_mark;
  for (const absl::string_view mark : marks) starts_mark.set(BytesOf(mark)[0]);
  for (;;) {
    ASSIGN_OR_RETURN(const std::string window,
                     ReadText(source, offset, kWindowBytes + kMostMarkBytes));
    if (window.empty()) return absl::OkStatus();
    uint64_t at = 0;
    while (at < std::min(window.size(), kWindowBytes)) {
      const auto is_here = [&](absl::string_view mark) {
        return window.compare(at, mark.size(), mark.data(), mark.size()) == 0;
      };
      if (starts_mark[BytesOf(window)[at]] &&
          std::ranges::any_of(marks, is_here)) {
        ASSIGN_OR_RETURN(const uint64_t next, take(offset + at));
        at = std::max(at + 1, next - offset);
      } else {
        ++at;
      }
    }
    offset += at;
  }
}

void VisitAll(const std::vector<Tag>& tags, TagVisitor visit) {
  for (const Tag& tag : tags) {
    if (!tag.is_echo || tag.holds_chapters) visit(tag);
  }
}

// Whether another file was joined on at `offset`, or after an ID3v1 tag there.
absl::StatusOr<bool> StreamGoesOn(ByteSource& source, uint64_t offset) {
  ASSIGN_OR_RETURN(const std::string bytes,
                   ReadText(source, offset, kId3v1Bytes + 3));
  Cursor cursor(bytes);
  if (absl::StartsWith(bytes, "TAG")) cursor.Take(kId3v1Bytes);
  if (absl::StartsWith(cursor.rest(), "ID3")) return true;
  const uint64_t sync = cursor.Big(2);
  return sync >= 0xffe0 || sync == 0x0b77;  // MPEG audio or ADTS; AC-3.
}

// Three letters occur by chance in coded audio, so more must be right.
bool IsId3v2(absl::string_view head) {
  return absl::StartsWith(head, "ID3") &&
         transport::TagBytes(BytesOf(head)) != 0 && head[3] >= 2 &&
         head[4] == 0 && (head[5] & 0x0f) == 0;
}
bool IsId3v1(absl::string_view head) {
  constexpr size_t kTextBytes = 97;  // Up to the comment.
  return absl::StartsWith(head, "TAG") &&
         std::ranges::all_of(
             BytesOf(head.substr(0, kTextBytes)),
             [](uint8_t byte) { return byte == 0 || byte >= ' '; });
}

}  // namespace

absl::Status VisitTagsBetweenFrames(ByteSource& source, uint64_t offset,
                                    TagVisitor visit) {
  uint64_t read_to = offset;
  const auto take = [&](uint64_t at) -> absl::StatusOr<uint64_t> {
    ASSIGN_OR_RETURN(const std::string head, ReadText(source, at, kId3v1Bytes));
    std::vector<Tag> tags;
    uint64_t end = at + kId3v1Bytes;
    if (IsId3v2(head)) {
      end = at + transport::TagBytes(BytesOf(head));
      ASSIGN_OR_RETURN(
          const std::string bytes,
          ReadText(source, at,
                   std::min(end - at, LimitValue(Limit::kHeaderBytes))));
      ParseId3v2(bytes, tags);
    } else {
      if (head[0] == 'A' && head.size() >= kApeFooterBytes) {
        end = at + kApeFooterBytes;
        if ((head[23] & 0x20) != 0) return end;  // A header; a footer follows.
        at = end - std::min(Cursor(head.substr(12)).Little(4), end - read_to);
      } else if (!IsId3v1(head)) {
        return at;
      }
      ASSIGN_OR_RETURN(const bool goes_on, StreamGoesOn(source, end));
      if (!goes_on) return head[0] == 'A' ? end : at;
      ASSIGN_OR_RETURN(const std::string bytes, ReadText(source, at, end - at));
      MemorySource ending({bytes.begin(), bytes.end()});
      RETURN_IF_ERROR(ReadTrailingTags(ending, tags));
    }
    VisitAll(tags, visit);
    return read_to = end;
  };
  return Search(source, offset, {"ID3", "TAG", "APETAGEX"}, take);
}

absl::Status VisitTagsOfLaterLinks(ByteSource& source, TagVisitor visit) {
  // RFC 3533, 6: the first page of a stream. All those of one link come before
  // its comments.
  constexpr absl::string_view kFirstPage("OggS\0\2", 6);
  bool is_first = true;
  const auto take = [&](uint64_t at) -> absl::StatusOr<uint64_t> {
    std::vector<Tag> tags;
    ASSIGN_OR_RETURN(const uint64_t end, ReadOggTags(source, at, tags));
    if (!is_first) VisitAll(tags, visit);
    is_first = false;
    return end;
  };
  return Search(source, 0, {kFirstPage}, take);
}

}  // namespace loudmill::tags
