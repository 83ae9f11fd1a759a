#include "container/mp4/completion.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "container/mp4/movie.h"
#include "container/mp4/sample_entry.h"
#include "container/mp4/splice.h"

namespace loudmill::mp4 {
namespace {

constexpr size_t kEntryListBytes = 8;  // Ahead of the children of an 'stsd'.

// The 32 bits at `offset` in the payload of a child; 0 if there are none.
uint32_t FieldOf(const BoxList& parent, FourCc type, size_t offset) {
  const Box* box = parent.Find(type);
  if (box == nullptr) return 0;
  BitReader bits(box->payload());
  bits.Skip(8 * offset);
  return bits.Read(32);
}

uint32_t IdOf(const BoxList& trak) {
  const bool has_long_times = FieldOf(trak, "tkhd", 0) >> 24 == 1;
  return FieldOf(trak, "tkhd", has_long_times ? 20 : 12);
}

std::optional<BoxList> FindTrack(const BoxList& moov, uint32_t id) {
  for (const Box& box : moov) {
    if (box.type != "trak") continue;
    const BoxList trak = BoxList::In(box).value_or(BoxList());
    if (IdOf(trak) == id) return trak;
  }
  return std::nullopt;
}

Bytes Joined(const BoxList& boxes, bool is_wanted,
             std::initializer_list<FourCc> types) {
  Bytes bytes;
  for (const Box& box : boxes) {
    if (box.type.IsOneOf(types) == is_wanted) Append(box.bytes, bytes);
  }
  return bytes;
}

absl::Status SetInSoundEntry(const BoxEditor& stbl,
                             std::initializer_list<FourCc> types, Bytes boxes) {
  if (boxes.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const SoundEntry first, FirstSoundEntry(stbl.children()));
  ASSIGN_OR_RETURN(const BoxEditor stsd,
                   stbl.Enter(*stbl.children().Find("stsd"), kEntryListBytes));
  ASSIGN_OR_RETURN(const BoxEditor entry,
                   stsd.Enter(first.box, first.field_bytes));
  entry.Set(types, std::move(boxes));
  return absl::OkStatus();
}

// libavformat takes every frame of audio for a sync sample, which in USAC or
// AC-4 they are not.
void RestoreSyncSamples(const BoxList& from, const BoxEditor& to) {
  constexpr size_t kSampleCountAt = 8;
  if (from.Find("stss") != nullptr &&
      FieldOf(from, "stsz", kSampleCountAt) ==
          FieldOf(to.children(), "stsz", kSampleCountAt)) {
    to.Set({"stss"}, Joined(from, true, {"stss"}));
  }
}

absl::Status RestoreSampleTable(const BoxList& from, const BoxEditor& to,
                                bool is_audio) {
  constexpr size_t kEntryTypeAt = kEntryListBytes + 4;
  constexpr size_t kDataReferenceAt = kEntryListBytes + 12;
  const auto is_same = [&](FourCc type, size_t offset) {
    return from.Find(type) != nullptr &&
           FieldOf(from, type, offset) == FieldOf(to.children(), type, offset);
  };
  if (!is_audio) {
    if (is_same("stsd", kFullBoxBytes) && is_same("stsd", kEntryTypeAt) &&
        is_same("stsd", kDataReferenceAt))
      to.Set({"stsd"}, Joined(from, true, {"stsd"}));
    return absl::OkStatus();
  }
  RestoreSyncSamples(from, to);
  const absl::StatusOr<SoundEntry> entry = FirstSoundEntry(from);
  if (!entry.ok()) return absl::OkStatus();
  Bytes boxes = Joined(entry->children, true, {"chan", "chnl", "SA3D"});
  Append(Joined(entry->children, true, kDrcTypes), boxes);
  if (entry->children.Find("chan") == nullptr)
    return SetInSoundEntry(to, {}, std::move(boxes));
  return SetInSoundEntry(to, {"chan"}, std::move(boxes));
}

absl::Status Undisguise(const BoxList& from, const BoxEditor& to) {
  constexpr size_t kPresentationBytes = 52;  // From 'layer' to 'height'.
  const std::initializer_list<FourCc> headers = {"gmhd", "nmhd", "smhd",
                                                 "sthd"};
  ASSIGN_OR_RETURN(const Box old_header, from.Require("tkhd"));
  ASSIGN_OR_RETURN(const Box new_header, to.children().Require("tkhd"));
  if (old_header.payload().size() >= kPresentationBytes) {
    Bytes header(new_header.bytes.begin(),
                 new_header.bytes.end() - kPresentationBytes);
    Append(old_header.bytes.last(kPresentationBytes), header);
    to.Replace(new_header, std::move(header));
  }
  ASSIGN_OR_RETURN(const BoxList old_media, from.Enter({"mdia"}));
  ASSIGN_OR_RETURN(const BoxList old_information, old_media.Enter({"minf"}));
  ASSIGN_OR_RETURN(const BoxList old_table, old_information.Enter({"stbl"}));
  ASSIGN_OR_RETURN(const BoxEditor media, to.Enter({"mdia"}));
  ASSIGN_OR_RETURN(const BoxEditor information, media.Enter({"minf"}));
  ASSIGN_OR_RETURN(const BoxEditor table, information.Enter({"stbl"}));
  media.Set({"hdlr"}, Joined(old_media, true, {"hdlr"}));
  information.Set(headers, Joined(old_information, true, headers));
  table.Set({"stsd"}, Joined(old_table, true, {"stsd"}));
  RestoreSyncSamples(old_table, table);
  return absl::OkStatus();
}

absl::Status RestoreTrack(const BoxList& from, const BoxEditor& to,
                          size_t index, const Completion& completion,
                          std::vector<std::string>& losses) {
  const bool is_new = index == completion.new_track;
  const BoxList udta = from.Enter({"udta"}).value_or(BoxList());
  const Bytes user_data =
      is_new ? Joined(udta, false, kUserDataTypes) : Joined(udta, false, {});
  if (!user_data.empty()) to.Set({"udta"}, MakeBox("udta", {user_data}));
  // These hold no offset or track number, and spherical video needs them.
  if (Bytes boxes = Joined(from, true, {"uuid"}); !boxes.empty())
    to.Set({"uuid"}, std::move(boxes));
  const absl::StatusOr<BoxList> old_table =
      from.Enter({"mdia", "minf", "stbl"});
  if (is_new || !old_table.ok()) return absl::OkStatus();
  if (FieldOf(*old_table, "stsd", kFullBoxBytes) > 1) {
    losses.push_back(absl::StrCat(
        "track ", index + 1,
        " changes its configuration, of which only the first is kept"));
  }
  if (completion.disguised.contains(index)) return Undisguise(from, to);
  const FourCc handler(
      FieldOf(from.Enter({"mdia"}).value_or(BoxList()), "hdlr", 8));
  if (!handler.IsOneOf({"vide", "soun"})) return absl::OkStatus();
  ASSIGN_OR_RETURN(const BoxEditor stbl, to.Enter({"mdia", "minf", "stbl"}));
  return RestoreSampleTable(*old_table, stbl, handler == "soun");
}

// The IDs in the new movie, by those in the origin.
struct NewIds {
  std::map<uint32_t, uint32_t> of_origin;
  uint32_t of_new_track = 0;
};

NewIds MapIds(const BoxList& moov, const Completion& completion) {
  NewIds ids;
  size_t index = 0;
  for (const Box& box : moov) {
    if (box.type != "trak") continue;
    const uint32_t id = IdOf(BoxList::In(box).value_or(BoxList()));
    if (index == completion.new_track) ids.of_new_track = id;
    if (const auto old = completion.origin_track_ids.find(index++);
        old != completion.origin_track_ids.end()) {
      ids.of_origin[old->second] = id;
    }
  }
  return ids;
}

void RestoreReferences(const BoxList& from, const BoxEditor& to, size_t index,
                       const NewIds& ids, std::vector<std::string>& losses) {
  const std::initializer_list<FourCc> remade = {"chap", "tmcd"};
  const bool is_new = IdOf(to.children()) == ids.of_new_track;
  const BoxList references = from.Enter({"tref"}).value_or(BoxList());
  Bytes boxes;
  for (const Box& reference : references) {
    if (reference.type.IsOneOf(remade)) continue;
    // These tie one bitstream to another, which new audio does not fit.
    const bool is_of_coding = reference.type.IsOneOf(
        {"adda", "adrc", "dpnd", "hind", "hint", "sbas", "scal"});
    Bytes targets;
    for (BitReader bits(reference.payload()); bits.bits_left() >= 32;) {
      const auto id = ids.of_origin.find(bits.Read(32));
      if (id == ids.of_origin.end() ||
          (is_of_coding && (is_new || id->second == ids.of_new_track))) {
        continue;
      }
      for (const int shift : {24, 16, 8, 0})
        targets.push_back(id->second >> shift & 0xff);
    }
    if (!targets.empty()) Append(MakeBox(reference.type, {targets}), boxes);
    if (targets.size() == reference.payload().size()) continue;
    losses.push_back(absl::StrCat("the '", reference.type.ToString(),
                                  "' reference of track ", index + 1,
                                  " to another is left out"));
  }
  if (boxes.empty()) return;
  const Bytes written =
      Joined(to.children().Enter({"tref"}).value_or(BoxList()), true, remade);
  to.Set({"tref"}, MakeBox("tref", {written, boxes}));
}

// Of the first 'moov', which `file` keeps; none if there is no such box.
absl::StatusOr<BoxList> LoadMovie(FileBoxes& file) {
  while (const auto header = file.Next().value_or(std::nullopt)) {
    if (header->type != "moov") continue;
    ASSIGN_OR_RETURN(const Box moov, file.Load(*header));
    return BoxList::In(moov).value_or(BoxList());
  }
  return BoxList();
}

}  // namespace

absl::StatusOr<Bytes> CompleteMovie(std::span<const uint8_t> moov,
                                    const Completion& completion,
                                    std::vector<std::string>& losses) {
  MemorySource nothing({});
  FileBoxes file(completion.origin != nullptr ? *completion.origin : nothing);
  ASSIGN_OR_RETURN(const BoxList old_movie, LoadMovie(file));
  ASSIGN_OR_RETURN(const Box box, FirstBox(moov));
  std::vector<Splice> splices;
  ASSIGN_OR_RETURN(const BoxEditor movie, BoxEditor::Open(box, splices));
  const NewIds ids = MapIds(movie.children(), completion);
  size_t index = 0;
  for (const Box& child : movie.children()) {
    if (child.type != "trak") continue;
    ASSIGN_OR_RETURN(const BoxEditor trak, movie.Enter(child));
    if (index == completion.new_track) {
      ASSIGN_OR_RETURN(const BoxEditor stbl,
                       trak.Enter({"mdia", "minf", "stbl"}));
      RETURN_IF_ERROR(
          SetInSoundEntry(stbl, {"chan"}, completion.new_track_layout));
    }
    if (const auto id = completion.origin_track_ids.find(index);
        id != completion.origin_track_ids.end()) {
      if (const std::optional<BoxList> old = FindTrack(old_movie, id->second)) {
        RestoreReferences(*old, trak, index, ids, losses);
        RETURN_IF_ERROR(RestoreTrack(*old, trak, index, completion, losses));
      }
    }
    ++index;
  }
  Bytes user_data = Joined(movie.children().Enter({"udta"}).value_or(BoxList()),
                           true, {"chpl"});
  Append(completion.user_data, user_data);
  Bytes boxes = completion.movie_boxes;
  if (!user_data.empty()) Append(MakeBox("udta", {user_data}), boxes);
  movie.Set({"udta"}, std::move(boxes));
  return ApplySplices(box, std::move(splices));
}

}  // namespace loudmill::mp4
