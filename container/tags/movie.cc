#include "container/tags/movie.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "container/mp4/box.h"
#include "container/tags/fields.h"

namespace loudmill::tags {
namespace {

using mp4::Box;
using mp4::BoxList;

// The types of a 'data' box.
enum DataType : uint32_t {
  kImplicit = 0,
  kUtf8 = 1,
  kUtf16 = 2,
  kJpeg = 13,
  kPng = 14,
  kInteger = 21,
  kBmp = 27,
};
constexpr std::pair<DataType, absl::string_view> kPictureTypes[] = {
    {kJpeg, "image/jpeg"}, {kPng, "image/png"}, {kBmp, "image/bmp"}};

// 3GPP's boxes, and QuickTime's that iTunes lacks.
constexpr std::pair<absl::string_view, const char*> kUserDataKeys[] = {
    {"titl", "TITLE"},          {"auth", "AUTHOR"},
    {"perf", "ARTIST"},         {"albm", "ALBUM"},
    {"dscp", "DESCRIPTION"},    {"cprt", "COPYRIGHT"},
    {"gnre", "GENRE"},          {"\251xyz", "LOCATION"},
    {"\251swr", "ENCODER"},     {"\251cpy", "COPYRIGHT"},
    {"\251des", "DESCRIPTION"}, {"\251mak", "MAKE"},
    {"\251mod", "MODEL"}};

std::string TypeOf(const mp4::BoxHeader& box) { return Big(box.type.code, 4); }

// A damaged parent has no children.
BoxList ChildrenOf(const Box& box, size_t field_bytes = 0) {
  return BoxList::In(box, field_bytes).value_or(BoxList());
}

// QuickTime's 'meta' is no full box.
BoxList InMeta(const Box& meta) {
  const bool is_full = Cursor(TextOf(meta.payload())).Big(4) == 0;
  return ChildrenOf(meta, is_full ? mp4::kFullBoxBytes : 0);
}

Tag Stored(Scheme scheme, const Box& box) {
  return {scheme, FromUnmarked(TypeOf(box)), std::string(TextOf(box.bytes))};
}

// Adds `tag` with the values of `item`, and a tag for each further picture.
void AddItem(const Box& item, Tag tag, std::vector<Tag>& tags) {
  std::vector<Picture> pictures;
  for (const Box& child : ChildrenOf(item)) {
    Cursor body(TextOf(child.payload()));
    const uint64_t type = body.Big(4);
    if (child.type == "name") tag.name = tag.key = FromUnmarked(body.rest());
    if (child.type != "data") continue;
    body.Take(4);  // Its locale.
    if (item.type == "covr") {
      pictures.push_back({.mime_type = MimeTypeOf(body.rest()),
                          .data = std::string(body.rest())});
    } else if (item.type.IsOneOf({"trkn", "disk"})) {
      const uint64_t number = body.Big(4) & 0xffff;
      const uint64_t total = body.Big(2);
      tag.values.push_back(total != 0 ? absl::StrCat(number, "/", total)
                                      : absl::StrCat(number));
    } else if (item.type == "gnre") {
      tag.key = "GENRE";
      tag.values.push_back(absl::StrCat("(", body.Big(2) - 1, ")"));
    } else if (type == kUtf8 || type == kUtf16) {
      tag.values.push_back(type == kUtf8 ? FromUnmarked(body.rest())
                                         : FromUtf16(body.rest()));
    } else if (type == kInteger && body.rest().size() <= 8) {
      tag.values.push_back(absl::StrCat(body.Big(body.rest().size())));
    }
  }
  if (pictures.empty()) return tags.push_back(std::move(tag));
  for (Picture& picture : pictures) {
    tags.push_back({tag.scheme, tag.name, std::exchange(tag.bytes, "")});
    tags.back().picture = std::move(picture);
  }
}

// One whose items are numbered, by a table of keys. Returns whether it is.
bool ParseKeyedMeta(const Box& meta, Scheme scheme, std::vector<Tag>& tags) {
  const BoxList children = InMeta(meta);
  const Box* keys = children.Find("keys");
  const Box* items = children.Find("ilst");
  if (keys == nullptr || items == nullptr) return false;
  std::vector<std::string> names;
  for (const Box& key : ChildrenOf(*keys, 8))
    names.push_back(FromUnmarked(TextOf(key.payload())));
  for (const Box& item : ChildrenOf(*items)) {
    if (item.type.code - 1 >= names.size()) continue;
    const std::string& name = names[item.type.code - 1];
    AddItem(item, {scheme, name, "", KeyOf(name)}, tags);
  }
  tags.push_back(Stored(scheme, meta));
  tags.back().is_echo = true;
  return true;
}

Tag ParseUserDatum(const Box& box) {
  Tag tag = Stored(Scheme::kUserData, box);
  const std::string type = TypeOf(box);
  const bool is_quicktime = type[0] == '\251';
  if (is_quicktime) tag.key = std::string(NamesOf(&Names::itunes, type).key);
  for (const auto& [known, key] : kUserDataKeys) {
    if (type == known) tag.key = key;
  }
  Cursor body(TextOf(box.payload()));
  const uint64_t head = body.Big(is_quicktime ? 2 : mp4::kFullBoxBytes);
  body.Take(2);  // Its language.
  const absl::string_view text = is_quicktime ? body.Take(head) : body.rest();
  if (!tag.key.empty())
    tag.values = {absl::StartsWith(text, "\xfe\xff") ? FromUtf16(text)
                                                     : FromUnmarked(text)};
  return tag;
}

void ParseUserData(const Box& udta, std::vector<Tag>& tags) {
  for (const Box& box : ChildrenOf(udta)) {
    if (box.type.IsOneOf({"chpl", "free", "skip"})) continue;
    if (box.type != "meta") {
      tags.push_back(ParseUserDatum(box));
      continue;
    }
    if (ParseKeyedMeta(box, Scheme::kUserData, tags)) continue;
    for (const Box& child : InMeta(box)) {
      if (child.type.IsOneOf({"hdlr", "free", "skip", "ilst"})) continue;
      tags.push_back({.name = FromUnmarked(TypeOf(child))});
    }
    for (const Box& item : InMeta(box).Enter({"ilst"}).value_or(BoxList())) {
      if (item.type == "free") continue;
      Tag tag = Stored(Scheme::kItunes, item);
      const absl::string_view key = NamesOf(&Names::itunes, TypeOf(item)).key;
      tag.key = key.empty() ? tag.name : std::string(key);
      AddItem(item, std::move(tag), tags);
    }
  }
}

std::string BoxOf(absl::string_view type, absl::string_view body) {
  return absl::StrCat(Big(mp4::kShortHeaderBytes + body.size(), 4), type, body);
}

std::string Data(DataType type, absl::string_view value) {
  return BoxOf("data", absl::StrCat(Big(type, 4), Big(0, 4), value));
}

// Empty unless the item takes a number, and `text` is one that fits.
std::string NumberData(absl::string_view type, absl::string_view text) {
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(text, absl::MaxSplits('/', 1));
  uint32_t number = 0;
  uint32_t total = 0;
  if (!absl::SimpleAtoi(parts.first, &number) ||
      (!parts.second.empty() && !absl::SimpleAtoi(parts.second, &total)) ||
      std::max(number, total) > (type == "cpil" ? 1U : 0xffffU)) {
    return "";
  }
  if (type == "cpil" || type == "tmpo")
    return Data(kInteger, Big(number, type == "cpil" ? 1 : 2));
  return Data(kImplicit, absl::StrCat(Big(number, 4), Big(total, 2),
                                      Big(0, type == "trkn" ? 2 : 0)));
}

std::string MakeItem(const Tag& tag) {
  const absl::string_view type = NamesOf(&Names::key, tag.key).itunes;
  std::string texts;
  for (const std::string& value : tag.values) texts += Data(kUtf8, value);
  if (type == "trkn" || type == "disk" || type == "tmpo" || type == "cpil") {
    const std::string data =
        tag.values.size() == 1 ? NumberData(type, tag.values[0]) : "";
    if (!data.empty()) return BoxOf(type, data);
  } else if (!type.empty()) {
    return BoxOf(type, texts);
  }
  return BoxOf("----",
               absl::StrCat(BoxOf("mean", Big(0, 4) + "com.apple.iTunes"),
                            BoxOf("name", Big(0, 4) + tag.key), texts));
}

// iTunes has one item for a number and its total.
void JoinTotal(const char* key, const char* total_key, Metadata& metadata) {
  Tag* number = metadata.Find(key);
  Tag* total = metadata.Find(total_key);
  if (number == nullptr || total == nullptr) return;
  const std::string both =
      absl::StrCat(number->values[0], "/", total->values[0]);
  if (NumberData("trkn", both).empty()) return;
  number->values[0] = both;
  total->is_echo = true;
}

}  // namespace

absl::Status ReadMovieTags(ByteSource& source, std::vector<Tag>& tags) {
  bool has_movie = false;
  for (mp4::FileBoxes file(source);;) {
    // The demuxer has judged whatever is no box.
    const auto header = file.Next().value_or(std::nullopt);
    if (!header) return absl::OkStatus();
    const bool is_movie =
        header->type == "moov" && !std::exchange(has_movie, true);
    if (!is_movie && !header->type.IsOneOf({"uuid", "meta", "udta", "emsg"}))
      continue;
    // Those two point into the file, or into its fragments' time.
    if (header->type.IsOneOf({"meta", "emsg"})) {
      tags.push_back({.name = absl::StrCat("the ", TypeOf(*header), " box")});
      continue;
    }
    const absl::StatusOr<Box> box = file.Load(*header);
    if (absl::IsDataLoss(box.status())) return absl::OkStatus();
    RETURN_IF_ERROR(box.status());
    if (!is_movie) tags.push_back(Stored(Scheme::kFileBox, *box));
    for (const Box& child : is_movie ? ChildrenOf(*box) : BoxList()) {
      if (child.type == "udta") ParseUserData(child, tags);
      if (child.type == "uuid" ||
          (child.type == "meta" &&
           !ParseKeyedMeta(child, Scheme::kMovieBox, tags))) {
        tags.push_back(Stored(Scheme::kMovieBox, child));
      }
    }
  }
}

MovieBoxes TakeMovieBoxes(Metadata& metadata) {
  MovieBoxes boxes = {metadata.TakeBytes(Scheme::kUserData),
                      metadata.TakeBytes(Scheme::kMovieBox),
                      metadata.TakeBytes(Scheme::kFileBox)};
  std::string items = metadata.TakeBytes(Scheme::kItunes);
  metadata.JoinValues({});
  JoinTotal("TRACKNUMBER", "TRACKTOTAL", metadata);
  JoinTotal("DISCNUMBER", "DISCTOTAL", metadata);
  std::string covers;
  bool loses_description = false;
  metadata.Take([&](const Tag& tag) {
    if (tag.has_text()) items += MakeItem(tag);
    if (!tag.picture || tag.is_echo) return tag.has_text();
    for (const auto& [type, mime_type] : kPictureTypes) {
      if (MimeTypeOf(tag.picture->data) != mime_type) continue;
      covers += Data(type, tag.picture->data);
      loses_description |= !tag.picture->description.empty() ||
                           tag.picture->type > Picture::kFrontCover;
      return true;
    }
    return false;
  });
  if (loses_description)
    metadata.changes.emplace_back(
        "the pictures lose their kinds and descriptions");
  if (!covers.empty()) items += BoxOf("covr", covers);
  if (items.empty()) return boxes;
  const std::string handler =
      absl::StrCat(Big(0, 8), "mdirappl", std::string(9, '\0'));
  boxes.user_data += BoxOf(
      "meta",
      absl::StrCat(Big(0, 4), BoxOf("hdlr", handler), BoxOf("ilst", items)));
  return boxes;
}

}  // namespace loudmill::tags
