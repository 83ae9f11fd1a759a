#include "container/tags/matroska.h"

#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "container/tags/fields.h"

namespace loudmill::tags {
namespace {

enum Id : uint32_t {
  kSegment = 0x18538067,
  kInfo = 0x1549a966,
  kTitle = 0x7ba9,
  kPrevUuid = 0x3cb923,
  kNextUuid = 0x3eb923,
  kChapters = 0x1043a770,
  kEditionEntry = 0x45b9,
  kEditionFlagOrdered = 0x45dd,
  kEditionDisplay = 0x4520,
  kChapterAtom = 0xb6,
  kChapterDisplay = 0x80,
  kChapterFlagHidden = 0x98,
  kChapterFlagEnabled = 0x4598,
  kChapterSegmentUuid = 0x6e67,
  kChapProcess = 0x6944,
  kTags = 0x1254c367,
  kTag = 0x7373,
  kTargets = 0x63c0,
  kTargetTypeValue = 0x68ca,
  kTargetType = 0x63ca,
  kTagTrackUid = 0x63c5,
  kTagChapterUid = 0x63c4,
  kTagAttachmentUid = 0x63c6,
  kSimpleTag = 0x67c8,
  kTagName = 0x45a3,
  kTagLanguage = 0x447a,
  kTagString = 0x4487,
  kTagBinary = 0x4485,
};
constexpr size_t kMostHeaderBytes = 12;
constexpr uint64_t kUnknownSize = UINT64_MAX;
constexpr int kMostTagDepth = 8;
constexpr size_t kMostNameBytes = 256;

struct Header {
  uint64_t id = 0;  // 0 if there is no element.
  uint64_t size = 0;
};

// RFC 8794, 4: leading zeros give the length of each of the two numbers.
Header TakeHeader(Cursor& cursor) {
  const auto length = [&] {
    return 1 + std::countl_zero<uint8_t>(Cursor(cursor).Big(1));
  };
  if (length() > 4) return {};
  const uint64_t id = cursor.Big(length());
  const int size_bytes = length();
  if (size_bytes > 8) return {};
  const uint64_t mask = (uint64_t{1} << 7 * size_bytes) - 1;
  const uint64_t size = cursor.Big(size_bytes) & mask;
  return {id, size == mask ? kUnknownSize : size};
}

void ForEachChild(absl::string_view parent,
                  absl::FunctionRef<void(uint64_t, absl::string_view)> visit) {
  for (Cursor cursor(parent);;) {
    const Header header = TakeHeader(cursor);
    if (header.id == 0) return;
    visit(header.id, cursor.Take(header.size));
  }
}

uint64_t Number(absl::string_view body) {
  return Cursor(body).Big(body.size());
}
std::string Text(absl::string_view body) {
  return EscapeStrayBytes(Cursor(body).TakeTerminated());
}

struct Target {
  uint64_t level = 50;
  std::string type = {};
  std::string part = {};  // Empty for the whole file.
};

Target ParseTarget(absl::string_view targets) {
  Target target;
  ForEachChild(targets, [&](uint64_t id, absl::string_view body) {
    if (id == kTargetTypeValue) target.level = Number(body);
    if (id == kTargetType) target.type = Text(body.substr(0, kMostNameBytes));
    if ((id == kTagTrackUid || id == kTagChapterUid ||
         id == kTagAttachmentUid) &&
        Number(body) != 0) {
      target.part = absl::StrCat(id, " ", Number(body));
    }
  });
  return target;
}

class Survey {
 public:
  void Add(uint64_t id, absl::string_view element) {
    ForEachChild(element, [&](uint64_t child, absl::string_view body) {
      if (id == kTags && child == kTag) AddTag(body);
      if (id == kChapters && child == kEditionEntry) AddEdition(body);
      // A tag of that name takes its place.
      if (id == kInfo && child == kTitle)
        AddValue({.level = 0}, "TITLE", "", Text(body));
      if (id == kInfo && (child == kPrevUuid || child == kNextUuid))
        unread_.insert("the links to other segments");
    });
  }

  void Complete(Metadata& metadata) {
    std::set<std::string> seen;
    for (const Tag& tag : metadata.tags)
      seen.insert(tag.values.begin(), tag.values.end());
    std::vector<Tag> missing;
    for (const auto& [place, slot] : slots_) {
      // libavformat keeps the last value, if it finds the element at all.
      const Value& last = slot.values.back();
      std::set<absl::string_view> taken;
      if (!slot.is_of_file || seen.contains(last.text)) taken.insert(last.text);
      for (const Value& value : slot.values) {
        if (!taken.insert(value.text).second) continue;
        if (slot.is_of_file && value.level == last.level) {
          missing.push_back({.name = slot.name,
                             .key = KeyOf(slot.name),
                             .values = {value.text}});
        } else {
          unread_.insert(absl::StrCat("a further value of ", slot.name));
        }
      }
    }
    metadata.tags.insert(metadata.tags.begin(), missing.begin(), missing.end());
    if (metadata.chapters.size() < chapter_count_) {
      unread_.insert(absl::StrCat(chapter_count_ - metadata.chapters.size(),
                                  " of the ", chapter_count_, " chapters"));
    }
    if (unread_.empty()) return;
    metadata.changes.push_back("left out of the Matroska input: " +
                               ShortValidText(absl::StrJoin(unread_, ", ")));
  }

 private:
  struct Value {
    std::string text;
    uint64_t level;
  };
  // The tags that libavformat puts under one key.
  struct Slot {
    std::string name;
    bool is_of_file = false;
    std::vector<Value> values;
  };

  void AddTag(absl::string_view tag) {
    Target target;
    ForEachChild(tag, [&](uint64_t id, absl::string_view body) {
      if (id == kTargets) target = ParseTarget(body);
    });
    ForEachChild(tag, [&](uint64_t id, absl::string_view body) {
      if (id == kSimpleTag) AddSimpleTag(target, "", body, 1);
    });
  }

  void AddSimpleTag(const Target& target, const std::string& parents,
                    absl::string_view tag, int depth) {
    std::string name;
    std::string language;
    std::string text;
    bool is_binary = false;
    ForEachChild(tag, [&](uint64_t id, absl::string_view body) {
      if (id == kTagName) name = parents + Text(body.substr(0, kMostNameBytes));
      if (id == kTagLanguage) language = Text(body);
      if (id == kTagString) text = Text(body);
      is_binary |= id == kTagBinary && !body.empty();
    });
    if (is_binary) unread_.insert("the binary tag " + name);
    AddValue(target, name, language == "und" ? "" : language, text);
    ForEachChild(tag, [&](uint64_t id, absl::string_view body) {
      if (id == kSimpleTag && depth < kMostTagDepth)
        AddSimpleTag(target, name + "/", body, depth + 1);
    });
  }

  void AddValue(const Target& target, const std::string& name,
                const std::string& language, const std::string& text) {
    const std::string key = absl::AsciiStrToUpper(name);
    // These say nothing, or describe the old encoding.
    if (text.empty() || text == "und" || key.empty() || key == "DURATION" ||
        key == "ENCODER")
      return;
    Slot& slot = slots_[absl::StrCat(target.part, "\n", target.type, "\n", key,
                                     "\n", language)];
    slot.name = name;
    slot.is_of_file = target.part.empty();
    slot.values.push_back({text, target.level});
  }

  void AddEdition(absl::string_view edition) {
    if (std::exchange(has_edition_, true))
      unread_.insert("further chapter editions");
    ForEachChild(edition, [&](uint64_t id, absl::string_view body) {
      if (id == kChapterAtom) AddChapter(body);
      if (id == kEditionDisplay) unread_.insert("the names of editions");
      if (id == kEditionFlagOrdered && Number(body) != 0)
        unread_.insert("the order in which chapters play");
    });
  }

  void AddChapter(absl::string_view atom) {
    ++chapter_count_;
    int titles = 0;
    ForEachChild(atom, [&](uint64_t id, absl::string_view body) {
      if (id == kChapterAtom) unread_.insert("nested chapters");
      if (id == kChapterDisplay && ++titles == 2)
        unread_.insert("chapter titles in further languages");
      if ((id == kChapterFlagHidden && Number(body) != 0) ||
          (id == kChapterFlagEnabled && !body.empty() && Number(body) == 0)) {
        unread_.insert("the flags that hide or disable chapters");
      }
      if (id == kChapterSegmentUuid || id == kChapProcess)
        unread_.insert("the links and commands of chapters");
    });
  }

  std::map<std::string, Slot> slots_;
  std::set<std::string> unread_;
  bool has_edition_ = false;
  size_t chapter_count_ = 0;
};

}  // namespace

absl::Status AddUnreadOfMatroska(ByteSource& source, Metadata& metadata) {
  Survey survey;
  uint64_t held_bytes = 0;
  std::set<std::string> elements;  // A live stream repeats them.
  for (uint64_t offset = 0;;) {
    ASSIGN_OR_RETURN(const std::string head,
                     ReadText(source, offset, kMostHeaderBytes));
    Cursor cursor(head);
    const Header header = TakeHeader(cursor);
    if (header.id == 0) break;
    offset += head.size() - cursor.rest().size();
    // The children of these follow. Any other cluster is passed in one step.
    if (header.id == kSegment || header.size == kUnknownSize) continue;
    if (header.id == kInfo || header.id == kChapters || header.id == kTags) {
      ASSIGN_OR_RETURN(std::string body, ReadText(source, offset, header.size));
      if (const auto [element, is_new] = elements.insert(std::move(body));
          is_new) {
        held_bytes += element->size();
        RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, held_bytes));
        survey.Add(header.id, *element);
      }
    }
    offset += header.size;
  }
  survey.Complete(metadata);
  return absl::OkStatus();
}

}  // namespace loudmill::tags
