#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/usac/loudness_patch.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/rewriter.h"
#include "container/mp4/stored_boxes.h"
#include "container/transport/loas_muxer.h"
#include "container/wav/bext.h"
#include "media/fix/metadata.h"
#include "media/fix/track_rewriter.h"
#include "media/read/programme.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

using Names = std::vector<std::string>;

// ISO/IEC 23003-4, loudnessInfo(), whose codes are those of the box.
void WriteLoudnessInfo(const mp4::LoudnessEntry& entry, BitWriter& bits) {
  constexpr size_t kMostMeasurements = 15;
  bits.Write(entry.signal.drc_set_id, 6);
  bits.Write(entry.signal.downmix_id, 7);
  bits.WriteFlag(entry.sample_peak_code != 0);
  if (entry.sample_peak_code != 0) bits.Write(entry.sample_peak_code, 12);
  bits.WriteFlag(entry.true_peak_code != 0);
  if (entry.true_peak_code != 0) {
    bits.Write(entry.true_peak_code, 12);
    bits.Write(static_cast<uint32_t>(entry.true_peak_system), 4);
    bits.Write(static_cast<uint32_t>(entry.true_peak_reliability), 2);
  }
  std::vector<mp4::LoudnessMeasurement> items = entry.measurements;
  std::erase_if(items, [](const auto& item) {
    return item.method > drc::Method::kShortTerm;
  });
  items.resize(std::min(items.size(), kMostMeasurements));
  bits.Write(items.size(), 4);
  for (const mp4::LoudnessMeasurement& item : items) {
    bits.Write(static_cast<uint32_t>(item.method), 4);
    bits.Write(item.value_code, item.method == drc::Method::kMixingLevel ? 5
                                : item.method == drc::Method::kRoomType  ? 2
                                                                         : 8);
    bits.Write(static_cast<uint32_t>(item.system), 4);
    bits.Write(static_cast<uint32_t>(item.reliability), 2);
  }
}

// The loudnessInfoSet() that says what `box` does.
mp4::Bytes ToLoudnessInfoSet(const mp4::LoudnessBox& box) {
  mp4::LoudnessBox singly = mp4::InVersion0(box);
  BitWriter bits;
  for (auto* list : {&singly.album, &singly.track}) {
    list->resize(std::min(list->size(), mp4::LoudnessBaseBox::kMaxEntries));
    bits.Write(list->size(), 6);
  }
  for (const auto* list : {&singly.album, &singly.track}) {
    for (const mp4::LoudnessBaseBox& one : *list)
      WriteLoudnessInfo(one.entries.front(), bits);
  }
  bits.WriteFlag(false);  // loudnessInfoSetExtPresent
  return bits.Finish();
}

absl::StatusOr<mp4::LoudnessBox> MeasureSignals(const Plan& plan,
                                                const LoudnessFigures& figures,
                                                const mp4::LoudnessBox& earlier,
                                                Draft& draft) {
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(draft.input(), plan.selection, draft));
  return BoxMaker(*programme, draft.input(), plan.selection, draft)
      .Loudness(ToDeclared(figures), earlier, draft.warnings());
}

absl::Status WriteInStream(const PlannedTrack& track,
                           const mp4::LoudnessBox& box, Draft& draft) {
  ASSIGN_OR_RETURN(const auto rewriter, TrackRewriter::Open(draft, track));
  usac::LoudnessPatch patch(ToLoudnessInfoSet(box));
  RETURN_IF_ERROR(
      patch.PatchConfig(rewriter->demuxer().tracks()[track.index].config->bytes)
          .status());
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, rewriter->Next());
    if (!packet) break;
    if (packet->new_config != nullptr) {
      RETURN_IF_ERROR(patch.PatchConfig(packet->new_config->bytes).status());
    }
    const absl::StatusOr<mp4::Bytes> unit =
        patch.PatchAccessUnit(packet->bytes);
    RETURN_IF_ERROR(
        At(absl::StrCat("byte ", packet->offset_bytes), unit.status()));
    RETURN_IF_ERROR(
        rewriter->Put(*packet, unit->empty() ? packet->bytes : *unit));
  }
  return rewriter->Finish(
      [&](const mp4::Bytes& config) { return patch.PatchConfig(config); });
}

// LOAS holds nothing but the stream, and its frames are not aligned to bytes.
absl::Status WriteInLoas(const Plan& plan, const LoudnessFigures& figures,
                         Draft& draft) {
  ASSIGN_OR_RETURN(const mp4::LoudnessBox box,
                   MeasureSignals(plan, figures, {}, draft));
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  ASSIGN_OR_RETURN(const auto reader, file.demuxer->OpenTrack(0));
  ASSIGN_OR_RETURN(std::optional<Packet> packet, reader->Next());
  CodedStream stream = {*file.demuxer->tracks()[0].config};
  if (packet && packet->new_config != nullptr)
    stream.config = *std::exchange(packet->new_config, nullptr);
  usac::LoudnessPatch patch(ToLoudnessInfoSet(box));
  ASSIGN_OR_RETURN(stream.config.bytes, patch.PatchConfig(stream.config.bytes));
  return draft.Rewrite([&](ScratchFile& next) -> absl::Status {
    const std::unique_ptr<Muxer> muxer = transport::OpenLoasMuxer(stream, next);
    for (bool is_first = true; packet; is_first = false) {
      if (packet->new_config != nullptr || packet->damaged) {
        return absl::UnimplementedError(
            "correcting loudnessInfo in LOAS that is damaged or changes its "
            "configuration is not implemented");
      }
      ASSIGN_OR_RETURN(const mp4::Bytes unit,
                       patch.PatchAccessUnit(packet->bytes));
      // usacIndependencyFlag: the configuration goes where a decoder may start.
      const bool is_sync = is_first || BitReader(packet->bytes).ReadFlag();
      RETURN_IF_ERROR(muxer->Write(
          {.bytes = unit.empty() ? packet->bytes : unit, .is_sync = is_sync}));
      ASSIGN_OR_RETURN(packet, reader->Next());
    }
    return muxer->Finish(stream);
  });
}

// The loudness boxes that a track has.
struct EarlierBoxes {
  uint32_t track_id = 0;
  mp4::LoudnessBox loudness = {};
  bool has_ludt = false;
  bool has_draft = false;
  bool has_fragment_boxes = false;
};

absl::StatusOr<EarlierBoxes> ReadEarlierBoxes(const PlannedTrack& track,
                                              Draft& draft) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  EarlierBoxes earlier = {file.demuxer->tracks()[track.index].id};
  ASSIGN_OR_RETURN(const mp4::StoredBoxes stored,
                   mp4::ReadStoredBoxes(*file.bytes, earlier.track_id));
  earlier.loudness = stored.Loudness();
  for (const mp4::OwnedBox& box : stored.boxes) {
    earlier.has_ludt |= box.view().type == "ludt";
    earlier.has_draft |= box.view().type == "linf";
  }
  earlier.has_fragment_boxes = std::ranges::any_of(
      stored.fragments,
      [](const auto& fragment) { return fragment.ludt.has_value(); });
  return earlier;
}

absl::Status WriteUserData(const EarlierBoxes& earlier,
                           const mp4::LoudnessBox& box, Draft& draft) {
  mp4::TrackTags tags = {earlier.track_id};
  if (!box.track.empty()) {
    const auto& old = earlier.loudness.track;
    const bool is_version_0 = !old.empty() && old.front().version == 0;
    ASSIGN_OR_RETURN(
        tags.user_data,
        mp4::WriteLoudnessBox(is_version_0 ? mp4::InVersion0(box) : box));
    if (earlier.has_draft) {
      ASSIGN_OR_RETURN(const mp4::Bytes linf,
                       mp4::WriteDraftLoudnessBox(mp4::ToDraft(box)));
      mp4::Append(linf, tags.user_data);
    }
  }
  if (earlier.has_fragment_boxes) {
    draft.warnings().emplace_back(
        "the fragments' own loudness boxes are removed; `tag --per-fragment` "
        "writes new ones");
  }
  ASSIGN_OR_RETURN(const auto source, draft.OpenInput(draft.input()));
  return draft.Rewrite(
      [&](ScratchFile& next) { return mp4::Rewrite(*source, {tags}, next); });
}

void WarnOfClearing(absl::string_view name, Draft& draft) {
  draft.warnings().push_back(
      absl::StrCat("the loudness in ", name,
                   " is cleared, as it described more audio than was fixed"));
}

// `figures` are null if they are not those of the whole track.
absl::StatusOr<Names> WriteInMovie(const Plan& plan, const PlannedTrack& track,
                                   const LoudnessFigures* figures,
                                   IfAbsent if_absent, Draft& draft) {
  ASSIGN_OR_RETURN(const EarlierBoxes earlier, ReadEarlierBoxes(track, draft));
  const bool has_boxes =
      earlier.has_ludt || earlier.has_draft || earlier.has_fragment_boxes;
  const bool is_usac = track.codec == "usac";
  // A stream that declares its own loudness needs no box.
  const bool adds_box = if_absent == IfAbsent::kAdd && figures != nullptr &&
                        !is_usac && !track.is_ac3();
  if (!has_boxes && !adds_box && !is_usac) return Names();
  mp4::LoudnessBox box;
  if (figures != nullptr) {
    ASSIGN_OR_RETURN(box,
                     MeasureSignals(plan, *figures, earlier.loudness, draft));
  } else if (has_boxes) {
    WarnOfClearing("ludt", draft);
  }
  Names names;
  if (is_usac && figures != nullptr) {
    RETURN_IF_ERROR(WriteInStream(track, box, draft));
    names.emplace_back("loudnessInfo");
  }
  if (has_boxes || adds_box) {
    RETURN_IF_ERROR(WriteUserData(earlier, box, draft));
    names.emplace_back("ludt");
  }
  return names;
}

absl::StatusOr<Names> WriteInWave(const LoudnessFigures* figures,
                                  IfAbsent if_absent, Draft& draft) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  if (figures == nullptr) {
    if (file.demuxer->notes(0).declared_loudness.empty()) return Names();
    WarnOfClearing("bext", draft);
  } else if (if_absent == IfAbsent::kLeave) {
    ASSIGN_OR_RETURN(const bool has_bext, wav::HasBext(*file.bytes));
    if (!has_bext) return Names();
  }
  const DeclaredLoudness values =
      figures != nullptr ? ToDeclared(*figures) : DeclaredLoudness();
  if (draft.file() != nullptr) {
    ASSIGN_OR_RETURN(const bool is_patched,
                     wav::PatchBextLoudness(*file.bytes, values, *draft.file(),
                                            draft.warnings()));
    if (is_patched) return Names{"bext"};
  }
  RETURN_IF_ERROR(draft.Rewrite([&](ScratchFile& next) {
    return wav::WriteBextLoudness(*file.bytes, values, next, draft.warnings());
  }));
  return Names{"bext"};
}

}  // namespace

absl::StatusOr<Names> WriteDeclarations(const Plan& plan,
                                        const LoudnessFigures& figures,
                                        IfAbsent if_absent, Draft& draft) {
  const bool is_whole = plan.is_one_track() && !plan.selection.is_excerpt();
  if (!is_whole && !plan.changes_audio()) return Names();
  const LoudnessFigures* stated = is_whole ? &figures : nullptr;
  if (plan.container == "wav") return WriteInWave(stated, if_absent, draft);
  if (plan.container != "mp4") {
    // A new stream states its own.
    if (plan.tracks[0].codec != "usac" || plan.changes_audio()) return Names();
    if (plan.container == "loas") {
      RETURN_IF_ERROR(WriteInLoas(plan, figures, draft));
      return Names{"loudnessInfo"};
    }
    return absl::UnimplementedError(absl::StrCat(
        "correcting loudnessInfo in ", plan.container, " is not implemented"));
  }
  Names names;
  for (const PlannedTrack& track : plan.tracks) {
    ASSIGN_OR_RETURN(const Names more,
                     WriteInMovie(plan, track, stated, if_absent, draft));
    if (!more.empty()) names = more;
  }
  return names;
}

// Tags of every kind lie at the ends of a file, and name themselves in text.
absl::Status WarnOfStaleRecords(Draft& draft) {
  constexpr uint64_t kEndBytes = 512 << 10;
  // In lower case and without zero bytes, so that UTF-16 matches too.
  constexpr std::pair<absl::string_view, absl::string_view> kRecords[] = {
      {"replaygain_track_", "ReplayGain"},
      {"r128_track_gain", "R128_TRACK_GAIN"},
      {"itunnorm", "Sound Check value"},
      {"<loudnessmetadata", "ADM loudnessMetadata"},
      {"md5 \x10", "'MD5 ' chunk"}};
  ASSIGN_OR_RETURN(const auto source, draft.OpenInput(draft.input()));
  ASSIGN_OR_RETURN(const uint64_t size, source->AwaitSize());
  const uint64_t count = std::min(size, kEndBytes);
  std::string text;
  for (const uint64_t offset : {uint64_t{0}, size - count}) {
    ASSIGN_OR_RETURN(const std::vector<uint8_t> bytes,
                     source->ReadBytes(offset, count));
    text.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  }
  std::erase(text, '\0');
  absl::AsciiStrToLower(&text);
  for (const auto& [mark, name] : kRecords) {
    if (!absl::StrContains(text, mark)) continue;
    draft.warnings().push_back(absl::StrCat(
        "the file's ", name, " is kept as it is, and is of the old audio"));
  }
  return absl::OkStatus();
}

}  // namespace loudmill
