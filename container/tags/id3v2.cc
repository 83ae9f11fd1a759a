#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "container/tags/fields.h"
#include "container/tags/id3.h"

namespace loudmill::tags {
namespace {

constexpr absl::string_view kZero("\0", 1);
constexpr size_t kMostTagBytes = (1 << 28) - 1;
constexpr char kUtf16 = 1;
constexpr char kUtf16Big = 2;
constexpr char kUtf8 = 3;

// Version 2.2's names, each followed by the later one. The bodies are the same.
constexpr absl::string_view kLongerIds =
    "TT1TIT1 TT2TIT2 TT3TIT3 TP1TPE1 TP2TPE2 TP3TPE3 TP4TPE4 TCMTCOM TXTTEXT "
    "TLATLAN TCOTCON TALTALB TPATPOS TRKTRCK TRCTSRC TYETYER TDATDAT TIMTIME "
    "TRDTRDA TMTTMED TFTTFLT TBPTBPM TCRTCOP TPBTPUB TENTENC TSSTSSE TOFTOFN "
    "TLETLEN TSITSIZ TDYTDLY TKETKEY TOTTOAL TOATOPE TOLTOLY TORTORY TXXTXXX "
    "TCPTCMP TSTTSOT TSPTSOP TSATSOA TS2TSO2 TSCTSOC WAFWOAF WARWOAR WASWOAS "
    "WCMWCOM WCPWCOP WPBWPUB WXXWXXX IPLIPLS MCIMCDI ETCETCO MLLMLLT STCSYTC "
    "ULTUSLT SLTSYLT COMCOMM RVARVAD EQUEQUA REVRVRB PICAPIC GEOGEOB CNTPCNT "
    "POPPOPM UFIUFID ";

// Seven bits in each of four bytes.
uint64_t FromSyncsafe(uint64_t bits) {
  return (bits & 0x7f) | (bits >> 1 & 0x3f80) | (bits >> 2 & 0x1fc000) |
         (bits >> 3 & 0xfe00000);
}
std::string Syncsafe(uint64_t size) {
  return Big((size & 0x7f) | (size & 0x3f80) << 1 | (size & 0x1fc000) << 2 |
                 (size & 0xfe00000) << 3,
             4);
}

std::string Resynchronised(absl::string_view bytes) {
  return absl::StrReplaceAll(bytes, {{absl::string_view("\xff\0", 2), "\xff"}});
}

bool IsFrameId(absl::string_view id) {
  return !id.empty() && std::ranges::all_of(id, [](char letter) {
    return absl::ascii_isupper(letter) || absl::ascii_isdigit(letter);
  });
}

std::string Frame(Scheme scheme, absl::string_view id, absl::string_view body,
                  uint64_t flags = 0) {
  return absl::StrCat(
      id,
      scheme == Scheme::kId3v24 ? Syncsafe(body.size()) : Big(body.size(), 4),
      Big(flags, 2), body);
}

std::string TakeString(Cursor& body, uint64_t encoding) {
  return encoding == kUtf16 || encoding == kUtf16Big
             ? FromUtf16(body.TakeTerminated(2))
             : FromUnmarked(body.TakeTerminated());
}

// Gives `tag`, which is named after its frame, the meaning of `bytes`.
void Interpret(absl::string_view bytes, Tag& tag) {
  const std::string id = tag.name;
  Cursor body(bytes);
  tag.is_echo = tag.holds_chapters = id == "CHAP" || id == "CTOC";
  // RFC 8216, 3.4: the time of a segment, which means nothing elsewhere.
  tag.is_echo |=
      id == "PRIV" &&
      absl::StartsWith(bytes, "com.apple.streaming.transportStreamTimestamp");
  const bool is_link = id[0] == 'W';
  const bool has_language = id == "COMM" || id == "USLT";
  const bool has_description = has_language || id == "TXXX" || id == "WXXX";
  const uint64_t encoding = is_link && !has_description ? 0 : body.Big(1);
  if (id == "APIC") {
    Picture& picture = tag.picture.emplace();
    picture.mime_type = FromUnmarked(body.TakeTerminated());
    picture.type = body.Big(1);
    picture.description = TakeString(body, encoding);
    picture.data = std::string(body.rest());
    return;
  }
  if (id[0] != 'T' && !is_link && !has_language) return;
  const absl::string_view known =
      NamesOf(&Names::id3, id == "TYER" ? "TDRC" : id).key;
  tag.key = known.empty() ? id : std::string(known);
  if (has_language) body.Take(3);
  if (const std::string description =
          has_description ? TakeString(body, encoding) : "";
      !description.empty()) {
    absl::StrAppend(&tag.name, ":", description);
    if (id != "USLT") tag.key = description;
  }
  while (!body.rest().empty()) {
    std::string value = TakeString(body, is_link ? 0 : encoding);
    if (!value.empty()) tag.values.push_back(std::move(value));
  }
  tag.is_echo = tag.values.empty();
}

Tag ParseOldFrame(absl::string_view id, absl::string_view body) {
  for (size_t at = 0; at < kLongerIds.size(); at += 8) {
    if (kLongerIds.substr(at, 3) != id) continue;
    Tag tag = {Scheme::kId3v23, std::string(kLongerIds.substr(at + 3, 4))};
    std::string converted(body);
    if (id == "PIC" && body.size() > 4) {
      converted.replace(
          1, 3,
          absl::StrCat(body.substr(1, 3) == "PNG" ? "image/png" : "image/jpeg",
                       kZero));
    }
    tag.bytes = Frame(tag.scheme, tag.name, converted);
    Interpret(converted, tag);
    return tag;
  }
  return {.name = std::string(id)};
}

Tag ParseFrame(Scheme scheme, absl::string_view id, uint64_t flags,
               absl::string_view body) {
  Tag tag = {scheme, std::string(id), Frame(scheme, id, body, flags)};
  const bool is_v24 = scheme == Scheme::kId3v24;
  // Compressed or encrypted.
  if ((flags & (is_v24 ? 0x0c : 0xc0)) != 0) return tag;
  const std::string plain =
      is_v24 && (flags & 2) != 0 ? Resynchronised(body) : std::string(body);
  Cursor cursor(plain);
  if ((flags & (is_v24 ? 0x40 : 0x20)) != 0) cursor.Take(1);  // Its group.
  if (is_v24 && (flags & 1) != 0) cursor.Take(4);             // Its length.
  Interpret(cursor.rest(), tag);
  return tag;
}

// Some writers of 2.4 give a plain size, which shows in what follows.
uint64_t FrameSize(uint64_t stated, absl::string_view rest) {
  const auto fits = [&](uint64_t size) {
    return size == rest.size() ||
           (size < rest.size() &&
            (IsFrameId(rest.substr(size, 4)) ||
             rest.find_first_not_of('\0', size) == absl::string_view::npos));
  };
  const uint64_t safe = FromSyncsafe(stated);
  const bool may_be_safe = (stated & 0x80808080) == 0;
  return (may_be_safe && fits(safe)) || !fits(stated) ? safe : stated;
}

// Version 2.3 keeps the day and month apart from the year.
void JoinDate(std::span<Tag> frames) {
  const auto year = std::ranges::find(frames, "TYER", &Tag::name);
  const auto day = std::ranges::find(frames, "TDAT", &Tag::name);
  if (year == frames.end() || day == frames.end() || !year->has_text() ||
      !day->has_text() || day->values[0].size() != 4) {
    return;
  }
  absl::StrAppend(year->values.data(), "-", day->values[0].substr(2), "-",
                  day->values[0].substr(0, 2));
  day->is_echo = true;
}

class FrameMaker {
 public:
  explicit FrameMaker(Scheme scheme) : scheme_(scheme) {}

  // Empty if no frame can hold it.
  std::string Make(const Tag& tag) const {
    if (tag.scheme == scheme_) return tag.bytes;
    if (tag.picture && !tag.is_echo) {
      const Picture& picture = *tag.picture;
      return Frame(scheme_, "APIC",
                   absl::StrCat(Encoding(), picture.mime_type, kZero,
                                Big(picture.type, 1),
                                Terminated(picture.description), picture.data));
    }
    return tag.has_text() ? MakeText(tag.key, tag.values) : "";
  }

  std::string MakeChapters(const std::vector<Chapter>& chapters) const {
    constexpr uint64_t kOrderedTopLevel = 3;
    constexpr size_t kMostEntries = 255;
    std::string frames;
    std::string ids;
    for (size_t i = 0; i < chapters.size(); ++i) {
      const std::string id = absl::StrCat("ch", i, kZero);
      if (i < kMostEntries) ids += id;
      const Chapter& chapter = chapters[i];
      frames += Frame(
          scheme_, "CHAP",
          absl::StrCat(
              id, Big(std::llround(chapter.start_seconds * 1000), 4),
              Big(std::llround(chapter.end_seconds * 1000), 4),
              Big(UINT64_MAX, 8),  // No byte offsets.
              chapter.title.empty() ? "" : MakeText("TITLE", {chapter.title})));
    }
    if (frames.empty()) return frames;
    return Frame(scheme_, "CTOC",
                 absl::StrCat("toc", kZero, Big(kOrderedTopLevel, 1),
                              Big(std::min(chapters.size(), kMostEntries), 1),
                              ids)) +
           frames;
  }

 private:
  bool is_v24() const { return scheme_ == Scheme::kId3v24; }
  std::string Encoding() const { return {is_v24() ? kUtf8 : kUtf16}; }
  std::string Terminated(absl::string_view text) const {
    return is_v24() ? absl::StrCat(text, kZero)
                    : absl::StrCat(ToUtf16(text), kZero, kZero);
  }

  std::string MakeText(absl::string_view key,
                       const std::vector<std::string>& values) const {
    absl::string_view id = NamesOf(&Names::key, key).id3;
    if (id == "TDRC" && !is_v24()) id = "TYER";
    if (id == "WOAR") {
      std::string frames;
      for (const std::string& link : values) frames += Frame(scheme_, id, link);
      return frames;
    }
    std::string body = Encoding();
    if (id == "COMM" || id == "USLT") {  // Of no language, and one text only.
      absl::StrAppend(&body, "XXX", Terminated(""),
                      Terminated(absl::StrJoin(values, "\n")));
      return Frame(scheme_, id, body);
    }
    if (id.empty()) body += Terminated(key);
    for (const std::string& value : values) body += Terminated(value);
    return Frame(scheme_, id.empty() ? "TXXX" : id, body);
  }

  Scheme scheme_;
};

}  // namespace

void ParseId3v2(absl::string_view bytes, std::vector<Tag>& tags) {
  Cursor header(bytes);
  header.Take(3);
  const uint64_t version = header.Big(2) >> 8;
  const uint64_t flags = header.Big(1);
  const absl::string_view stored = header.Take(FromSyncsafe(header.Big(4)));
  const bool is_unsynchronised = (flags & 0x80) != 0;
  const std::string frames = is_unsynchronised && version < 4
                                 ? Resynchronised(stored)
                                 : std::string(stored);
  Cursor cursor(frames);
  if ((flags & 0x40) != 0) {  // An extended header.
    const uint64_t size = cursor.Big(4);
    cursor.Take(version == 4 ? FromSyncsafe(size) - 4 : size);
  }
  const size_t first = tags.size();
  bool is_damaged = version < 2 || version > 4;
  while (!is_damaged && !cursor.rest().empty() && cursor.rest()[0] != 0) {
    const size_t width = version == 2 ? 3 : 4;
    const absl::string_view id = cursor.Take(width);
    uint64_t size = cursor.Big(width);
    uint64_t frame_flags = cursor.Big(version == 2 ? 0 : 2);
    if (version == 4) size = FrameSize(size, cursor.rest());
    if (version == 4 && is_unsynchronised) frame_flags |= 2;
    const absl::string_view body = cursor.Take(size);
    // iTunes pads three-letter names with a space.
    is_damaged = cursor.overrun() || !IsFrameId(id.substr(0, 3));
    if (is_damaged) break;
    tags.push_back(version == 2 ? ParseOldFrame(id, body)
                                : ParseFrame(version == 4 ? Scheme::kId3v24
                                                          : Scheme::kId3v23,
                                             id, frame_flags, body));
  }
  JoinDate(std::span(tags).subspan(first));
  if (is_damaged) tags.push_back({.name = "the damaged rest of an ID3 tag"});
}

std::string TakeId3v2(Metadata& metadata) {
  const Scheme scheme =
      metadata.Has(Scheme::kId3v23) ? Scheme::kId3v23 : Scheme::kId3v24;
  metadata.JoinValues({scheme});
  // A frame may come only once, so another scheme's word goes beside it.
  std::set<std::string> own_keys;
  for (const Tag& tag : metadata.tags) {
    if (tag.scheme == scheme) own_keys.insert(absl::AsciiStrToUpper(tag.key));
  }
  for (Tag& tag : metadata.tags) {
    if (tag.scheme != scheme && tag.has_text() &&
        own_keys.contains(absl::AsciiStrToUpper(tag.key)))
      tag.key = "OTHER_" + tag.key;
  }
  const FrameMaker maker(scheme);
  std::string frames;
  const auto add = [&](const std::string& more) {
    if (more.empty() || frames.size() + more.size() > kMostTagBytes)
      return false;
    frames += more;
    return true;
  };
  metadata.Take([&](const Tag& tag) { return add(maker.Make(tag)); });
  if (add(maker.MakeChapters(metadata.chapters))) metadata.chapters.clear();
  if (frames.empty()) return frames;
  return absl::StrCat("ID3", Little(scheme == Scheme::kId3v24 ? 4 : 3, 3),
                      Syncsafe(frames.size()), frames);
}

}  // namespace loudmill::tags
