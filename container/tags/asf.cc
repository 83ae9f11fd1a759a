#include "container/tags/asf.h"

#include <algorithm>
#include <array>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "container/tags/fields.h"
#include "container/tags/id3.h"

namespace loudmill::tags {
namespace {

// The first field of an object's GUID, which tells them apart.
enum Object : uint32_t {
  kHeader = 0x75b22630,
  kContentDescription = 0x75b22633,
  kExtendedContentDescription = 0xd2d0a440,
  kHeaderExtension = 0x5fbf03b5,
  kMetadata = 0xc5f8cbea,
  kMetadataLibrary = 0x44231c94,
  kScriptCommand = 0x1efb1a30,
  kContentBranding = 0x2211b3fa,
};
constexpr size_t kGuidBytes = 16;
constexpr size_t kObjectHeaderBytes = kGuidBytes + 8;

// Those between are a truth value and three widths of number.
enum ValueType : uint8_t { kText = 0, kBytes = 1, kGuid = 6 };

// The attributes whose key is not their name without "WM/".
constexpr auto kKeys =
    std::to_array<std::pair<absl::string_view, absl::string_view>>({
        {"Author", "ARTIST"},
        {"Description", "COMMENT"},
        {"WM/AlbumTitle", "ALBUM"},
        {"WM/BeatsPerMinute", "BPM"},
        {"WM/EncodedBy", "ENCODED_BY"},
        {"WM/EncodingSettings", "ENCODER"},
        {"WM/PartOfSet", "DISCNUMBER"},
        {"WM/Tool", "ENCODER"},
        {"WM/Track", "WM/Track"},  // It counts from 0.
        {"WM/Writer", "LYRICIST"},
    });

std::string KeyOfAttribute(absl::string_view name) {
  for (const auto& [attribute, key] : kKeys) {
    if (name == attribute) return std::string(key);
  }
  const std::string key = KeyOf(absl::StripPrefix(name, "WM/"));
  return NamesOf(&Names::key, key).key.empty() ? std::string(name) : key;
}

std::string Text(absl::string_view bytes) {
  return FromUtf16(absl::StrCat("\xff\xfe", bytes));
}

std::string GuidText(absl::string_view bytes) {
  Cursor cursor(bytes);
  std::string text;
  for (const int size : {4, 2, 2})
    absl::StrAppendFormat(&text, "%0*x-", 2 * size, cursor.Little(size));
  absl::StrAppend(&text, absl::BytesToHexString(cursor.Take(2)), "-");
  return absl::AsciiStrToUpper(text + absl::BytesToHexString(cursor.rest()));
}

std::optional<Picture> ParsePicture(absl::string_view bytes) {
  Cursor cursor(bytes);
  Picture picture;
  picture.type = cursor.Little(1);
  const uint64_t size = cursor.Little(4);
  picture.mime_type = Text(cursor.TakeTerminated(2));
  picture.description = Text(cursor.TakeTerminated(2));
  picture.data = std::string(cursor.Take(size));
  return cursor.overrun() ? std::nullopt : std::optional(picture);
}

class HeaderParser {
 public:
  explicit HeaderParser(std::vector<Tag>& tags) : tags_(tags) {}

  void Parse(absl::string_view bytes) {
    // A player shows an attribute's first value. The library holds the further
    // ones, but may come first.
    ParseObjects(bytes, /*in_library=*/false);
    ParseObjects(bytes, /*in_library=*/true);
  }

 private:
  void ParseObjects(absl::string_view bytes, bool in_library) {
    for (Cursor list(bytes); list.rest().size() >= kObjectHeaderBytes;) {
      const uint64_t object = Cursor(list.Take(kGuidBytes)).Little(4);
      const uint64_t size = list.Little(8);
      if (object == kHeaderExtension) {
        // Its objects are read as the header's own, since some writers get its
        // size wrong.
        list.Take(kGuidBytes + 6);
        continue;
      }
      Cursor body(list.Take(size - kObjectHeaderBytes));
      if ((object == kMetadataLibrary) != in_library) continue;
      ParseObject(object, body);
      if (list.overrun() || body.overrun())
        tags_.push_back({.name = "the damaged rest of an ASF object"});
    }
  }

  void ParseObject(uint64_t object, Cursor& body) {
    if (object == kContentDescription) {
      Cursor sizes(body.Take(10));
      for (const char* name :
           {"Title", "Author", "Copyright", "Description", "Rating"}) {
        Add(name, kText, body.Take(sizes.Little(2)));
      }
    } else if (object == kExtendedContentDescription) {
      for (uint64_t left = body.Little(2); left > 0 && !body.overrun();
           --left) {
        const std::string name = Text(body.Take(body.Little(2)));
        const uint64_t type = body.Little(2);
        const absl::string_view value = body.Take(body.Little(2));
        if (!body.overrun()) Add(name, type, value);
      }
    } else if (object == kMetadata || object == kMetadataLibrary) {
      for (uint64_t left = body.Little(2); left > 0 && !body.overrun();
           --left) {
        body.Take(4);  // Its language and stream.
        const uint64_t name_bytes = body.Little(2);
        const uint64_t type = body.Little(2);
        const uint64_t value_bytes = body.Little(4);
        const std::string name = Text(body.Take(name_bytes));
        const absl::string_view value = body.Take(value_bytes);
        if (!body.overrun()) Add(name, type, value);
      }
    } else if (object == kScriptCommand) {
      body.Take(kGuidBytes);
      if (body.Little(2) != 0) tags_.push_back({.name = "the script commands"});
    } else if (object == kContentBranding) {
      tags_.push_back({.name = "the content branding"});
    }
  }

  void Add(const std::string& name, uint64_t type, absl::string_view value) {
    // The aspect ratio goes with the video.
    if (value.empty() || absl::StartsWith(name, "AspectRatio")) return;
    if (type == kBytes && absl::StartsWith(value, "ID3"))
      return ParseId3v2(value, tags_);
    Tag tag = {.name = name};
    if (type == kBytes || type > kGuid) {
      if (name == "WM/Picture") tag.picture = ParsePicture(value);
      return tags_.push_back(std::move(tag));
    }
    tag.key = KeyOfAttribute(name);
    tag.values = {type == kText   ? Text(value)
                  : type == kGuid ? GuidText(value)
                                  : absl::StrCat(Cursor(value).Little(8))};
    // Writers repeat the content description in the other objects.
    if (!tag.values[0].empty() && said_.emplace(tag.key, tag.values[0]).second)
      tags_.push_back(std::move(tag));
  }

  std::vector<Tag>& tags_;
  std::set<std::pair<std::string, std::string>> said_;
};

}  // namespace

bool IsAsf(absl::string_view head) { return Cursor(head).Little(4) == kHeader; }

absl::Status ReadAsfTags(ByteSource& source, std::vector<Tag>& tags) {
  ASSIGN_OR_RETURN(const std::string size, ReadText(source, kGuidBytes, 8));
  ASSIGN_OR_RETURN(const std::string bytes,
                   ReadText(source, 0, Cursor(size).Little(8)));
  Cursor header(bytes);
  header.Take(kObjectHeaderBytes + 6);  // And the count of its objects.
  HeaderParser(tags).Parse(header.rest());
  return absl::OkStatus();
}

}  // namespace loudmill::tags
