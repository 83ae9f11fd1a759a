// What a file says besides its audio, on its way into another file.

#ifndef CONTAINER_TAGS_TAG_H_
#define CONTAINER_TAGS_TAG_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"

namespace loudmill::tags {

// The ways in which formats store a tag.
enum class Scheme : uint8_t {
  kOther,  // One that we do not write, so only its meaning can be kept.
  kId3v1,
  kId3v23,
  kId3v24,
  kApe,
  kVorbis,
  kFlacBlock,
  kItunes,    // In a movie's 'ilst'.
  kUserData,  // In its 'udta'.
  kMovieBox,  // In its 'moov'.
  kFileBox,   // At its top level.
  kRiffInfo,
  kRiffChunk,
};

struct Picture {
  static constexpr uint32_t kFrontCover = 3;

  uint32_t type = kFrontCover;  // As in ID3's APIC.
  std::string mime_type = {};
  std::string description = {};
  std::string data = {};
  std::string file_name = {};  // In Matroska.
};

// An output of the same scheme gets `bytes`, so that nothing changes. Another
// gets the meaning, which is a key with its values or a picture, if it has one.
struct Tag {
  Scheme scheme = Scheme::kOther;
  std::string name = {};   // As its format spells it, for warnings.
  std::string bytes = {};  // Empty if another tag's bytes include it.
  std::string key = {};    // As in a Vorbis comment, in any letter case.
  std::vector<std::string> values = {};  // UTF-8.
  std::optional<Picture> picture = {};
  // Other tags or the chapters say the same, so another scheme does without.
  bool is_echo = false;
  bool holds_chapters = false;
  bool follows_audio = false;  // Of a chunk.

  bool Is(absl::string_view other_key) const;
  bool has_text() const { return !key.empty() && !values.empty() && !is_echo; }
};

struct Chapter {
  double start_seconds = 0;
  double end_seconds = 0;
  std::string title = {};
};

// Each writer takes out what it has written, so what is left is lost.
struct Metadata {
  // The first with that key and a value; null if there is none.
  Tag* Find(absl::string_view key);
  bool Has(Scheme scheme) const;
  // Removes the tags for which `write` returns true, in order.
  void Take(absl::FunctionRef<bool(const Tag&)> write);
  // The bytes of all those of `scheme`, back to back.
  std::string TakeBytes(Scheme scheme);
  // Makes one tag of those with one key, unless they are of `native` schemes.
  void JoinValues(std::initializer_list<Scheme> native);

  // A sentence for the tags that are left, and one for the chapters.
  std::vector<std::string> Losses() const;

  std::vector<Tag> tags;
  std::vector<Chapter> chapters;
  // A sentence for each thing that could be kept only in part.
  std::vector<std::string> changes = {};
};

// Their names, each once: "GEOB, POPM".
std::string ListNames(const std::vector<Tag>& tags);

// What each scheme calls a key. An empty name means that it has none.
struct Names {
  absl::string_view key;
  absl::string_view id3 = {};
  absl::string_view itunes = {};
  absl::string_view riff = {};
  absl::string_view alias = {};  // In APE tags and FFmpeg.
};

// The row that has `name` in `column`; all empty if none has. Keys and aliases
// match in any letter case.
const Names& NamesOf(absl::string_view Names::*column, absl::string_view name);

// The key that an APE tag or FFmpeg means by `name`.
std::string KeyOf(absl::string_view name);

// From its first bytes; empty unless it is JPEG, PNG, GIF or BMP.
std::string MimeTypeOf(absl::string_view picture);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_TAG_H_
