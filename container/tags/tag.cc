#include "container/tags/tag.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/append.h"
#include "audio/utf8.h"

namespace loudmill::tags {
namespace {

// \251 is the copyright sign that starts many of iTunes' names.
constexpr auto kNames = std::to_array<Names>({
    {"TITLE", "TIT2", "\251nam", "INAM"},
    {"SUBTITLE", "TIT3"},
    {"ARTIST", "TPE1", "\251ART", "IART"},
    {"ALBUM", "TALB", "\251alb", "IPRD"},
    {"ALBUMARTIST", "TPE2", "aART", "", "album_artist"},
    {"COMPOSER", "TCOM", "\251wrt", "IMUS"},
    {"LYRICIST", "TEXT", "", "IWRI"},
    {"CONDUCTOR", "TPE3"},
    {"REMIXER", "TPE4"},
    {"ENGINEER", "", "", "IENG"},
    {"DATE", "TDRC", "\251day", "ICRD", "year"},
    {"ORIGINALDATE", "TDOR"},
    {"GENRE", "TCON", "\251gen", "IGNR"},
    {"COMMENT", "COMM", "\251cmt", "ICMT"},
    {"LYRICS", "USLT", "\251lyr"},
    {"TRACKNUMBER", "TRCK", "trkn", "IPRT", "track"},
    {"DISCNUMBER", "TPOS", "disk", "", "disc"},
    {"DISCSUBTITLE", "TSST"},
    {"GROUPING", "TIT1", "\251grp"},
    {"COMPILATION", "TCMP", "cpil"},
    {"BPM", "TBPM", "tmpo"},
    {"INITIALKEY", "TKEY"},
    {"MOOD", "TMOO"},
    {"MEDIA", "TMED", "", "IMED"},
    {"ISRC", "TSRC"},
    {"PUBLISHER", "TPUB"},
    {"COPYRIGHT", "TCOP", "cprt", "ICOP"},
    {"LANGUAGE", "TLAN", "", "ILNG"},
    {"WEBSITE", "WOAR"},
    {"ENCODED_BY", "TENC", "\251enc", "ITCH"},
    {"ENCODER", "TSSE", "\251too", "ISFT"},
    {"TITLESORT", "TSOT", "sonm", "", "sort_name"},
    {"ARTISTSORT", "TSOP", "soar", "", "sort_artist"},
    {"ALBUMSORT", "TSOA", "soal", "", "sort_album"},
    {"ALBUMARTISTSORT", "TSO2", "soaa", "", "sort_album_artist"},
    {"COMPOSERSORT", "TSOC", "soco", "", "sort_composer"},
    {"DESCRIPTION", "", "desc"},
    {"SYNOPSIS", "", "ldes"},
    {"KEYWORDS", "", "keyw", "IKEY"},
    {"SUBJECT", "", "", "ISBJ"},
    {"SOURCE", "", "", "ISRC"},
    {"CATEGORY", "", "catg"},
    {"WORK", "", "\251wrk"},
    {"SHOW", "", "tvsh"},
    {"NETWORK", "", "tvnn"},
    {"EPISODE_ID", "", "tven"},
});

}  // namespace

bool Tag::Is(absl::string_view other_key) const {
  return absl::EqualsIgnoreCase(key, other_key);
}

Tag* Metadata::Find(absl::string_view key) {
  const auto found = std::ranges::find_if(
      tags, [&](const Tag& tag) { return tag.has_text() && tag.Is(key); });
  return found != tags.end() ? &*found : nullptr;
}

bool Metadata::Has(Scheme scheme) const {
  return std::ranges::find(tags, scheme, &Tag::scheme) != tags.end();
}

void Metadata::Take(absl::FunctionRef<bool(const Tag&)> write) {
  std::vector<Tag> left;
  for (Tag& tag : tags) {
    if (!write(tag)) {
      left.push_back(std::move(tag));
    } else if (tag.holds_chapters) {
      chapters.clear();
    }
  }
  tags = std::move(left);
}

std::string Metadata::TakeBytes(Scheme scheme) {
  std::string bytes;
  Take([&](const Tag& tag) {
    if (tag.scheme == scheme) bytes += tag.bytes;
    return tag.scheme == scheme;
  });
  return bytes;
}

void Metadata::JoinValues(std::initializer_list<Scheme> native) {
  std::map<std::string, Tag*> firsts;
  for (Tag& tag : tags) {
    if (!tag.has_text() || std::ranges::count(native, tag.scheme) != 0)
      continue;
    const auto [first, is_new] =
        firsts.emplace(absl::AsciiStrToUpper(tag.key), &tag);
    if (is_new) continue;
    Append(first->second->values, tag.values);
    tag.is_echo = true;
  }
}

std::vector<std::string> Metadata::Losses() const {
  std::vector<std::string> losses = changes;
  if (const std::string names = ListNames(tags); !names.empty())
    losses.push_back(
        absl::StrCat("the output cannot hold these tags: ", names));
  if (!chapters.empty()) losses.emplace_back("the chapters are left out");
  return losses;
}

std::string ListNames(const std::vector<Tag>& tags) {
  std::set<absl::string_view> seen;
  std::vector<absl::string_view> names;
  for (const Tag& tag : tags) {
    if (!tag.is_echo && seen.insert(tag.name).second) names.push_back(tag.name);
  }
  return ShortValidText(absl::StrJoin(names, ", "));
}

const Names& NamesOf(absl::string_view Names::*column, absl::string_view name) {
  static constexpr Names kNone;
  const bool is_word = column == &Names::key || column == &Names::alias;
  const auto* row = std::ranges::find_if(kNames, [&](const Names& names) {
    return is_word ? absl::EqualsIgnoreCase(names.*column, name)
                   : names.*column == name;
  });
  return name.empty() || row == kNames.end() ? kNone : *row;
}

std::string KeyOf(absl::string_view name) {
  std::string key(name);
  std::ranges::replace(key, ' ', '_');
  for (const auto column : {&Names::key, &Names::alias}) {
    const Names& names = NamesOf(column, key);
    if (!names.key.empty()) return std::string(names.key);
  }
  return std::string(name);
}

std::string MimeTypeOf(absl::string_view picture) {
  if (absl::StartsWith(picture, "\xff\xd8")) return "image/jpeg";
  if (absl::StartsWith(picture, "\x89PNG")) return "image/png";
  if (absl::StartsWith(picture, "GIF8")) return "image/gif";
  return absl::StartsWith(picture, "BM") ? "image/bmp" : "";
}

}  // namespace loudmill::tags
