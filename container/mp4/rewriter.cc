#include "container/mp4/rewriter.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/mp4/box.h"
#include "container/mp4/movie.h"
#include "container/mp4/relocator.h"
#include "container/mp4/sample_entry.h"
#include "container/mp4/splice.h"
#include "container/rewrite/copy_bytes.h"

namespace loudmill::mp4 {
namespace {

// Sets the loudness boxes in the 'udta' of `parent`, making one if need be.
absl::Status SetUserData(const BoxEditor& parent, const Bytes& boxes) {
  const Box* udta = parent.children().Find("udta");
  if (udta == nullptr) {
    if (!boxes.empty()) parent.Set({}, MakeBox("udta", {boxes}));
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const BoxEditor editor, parent.Enter(*udta));
  const auto holds_loudness = [](const Box& box) {
    return box.type.IsOneOf(kUserDataTypes);
  };
  const BoxList& children = editor.children();
  if (boxes.empty() && !children.empty() &&
      std::all_of(children.begin(), children.end(), holds_loudness)) {
    parent.Replace(*udta, {});
  } else {
    editor.Set(kUserDataTypes, boxes);
  }
  return absl::OkStatus();
}

absl::Status SetSampleEntryBoxes(const BoxEditor& trak, const Bytes& boxes) {
  if (boxes.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const BoxEditor stbl, trak.Enter({"mdia", "minf", "stbl"}));
  ASSIGN_OR_RETURN(const SoundEntry first, FirstSoundEntry(stbl.children()));
  ASSIGN_OR_RETURN(
      const BoxEditor stsd,
      stbl.Enter(*stbl.children().Find("stsd"), EntryCount::kFieldBytes));
  ASSIGN_OR_RETURN(const BoxEditor entry,
                   stsd.Enter(first.box, first.field_bytes));
  ASSIGN_OR_RETURN(const BoxList given, BoxList::Split(boxes));
  Bytes layout;
  Bytes drc;
  for (const Box& box : given) {
    Append(box.bytes, box.type == "chnl" ? layout : drc);
  }
  if (!layout.empty()) entry.Set({"chnl"}, std::move(layout));
  if (!drc.empty()) entry.Set(kDrcTypes, std::move(drc));
  return absl::OkStatus();
}

absl::Status SetSyncSamples(const BoxEditor& trak,
                            const std::vector<uint32_t>& numbers) {
  if (numbers.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const BoxEditor stbl, trak.Enter({"mdia", "minf", "stbl"}));
  ASSIGN_OR_RETURN(Bytes stss, WriteBox("stss", SyncSamples{numbers}));
  stbl.Set({"stss", "sgpd", "sbgp"}, std::move(stss));
  return absl::OkStatus();
}

// Finds the splices that put the tags in. Boxes must come in the file's order.
class Tagger {
 public:
  // `end_offset` is the length of the output, but for new gain tracks.
  Tagger(const std::vector<TrackTags>& tracks, uint64_t end_offset) {
    for (const TrackTags& tags : tracks) {
      targets_.push_back({.tags = tags,
                          .track_id = tags.track_id,
                          .gains_offset = end_offset + kShortHeaderBytes});
      if (!tags.gains.samples.empty())
        end_offset += kShortHeaderBytes + tags.gains.samples.size();
    }
  }

  absl::Status Tag(const Box& box, std::vector<Splice>& splices) {
    if (!box.type.IsOneOf({"moov", "moof"})) return absl::OkStatus();
    ASSIGN_OR_RETURN(const BoxEditor parent, BoxEditor::Open(box, splices));
    for (const Box& child : parent.children()) {
      if (child.type != (box.type == "moov" ? FourCc("trak") : "traf"))
        continue;
      ASSIGN_OR_RETURN(const BoxEditor editor, parent.Enter(child));
      RETURN_IF_ERROR(child.type == "trak" ? TagTrack(parent, editor)
                                           : TagFragment(editor));
    }
    const uint32_t added = std::exchange(new_tracks_, 0);
    return added > 0 ? CountNewTracks(added, parent) : absl::OkStatus();
  }

  absl::Status CheckAllFound() const {
    for (const Target& target : targets_) {
      if (target.is_found) continue;
      return absl::InvalidArgumentError(absl::StrCat(
          "the movie has no audio track with ID ", target.track_id));
    }
    return absl::OkStatus();
  }

 private:
  struct Target {
    const TrackTags& tags;
    uint32_t track_id;
    uint64_t gains_offset;
    bool is_found = false;
    size_t fragments_seen = 0;
  };

  Target* Find(uint32_t track_id) {
    for (Target& target : targets_) {
      if (target.track_id == track_id) return &target;
    }
    return nullptr;
  }

  absl::Status TagTrack(const BoxEditor& moov, const BoxEditor& trak) {
    ASSIGN_OR_RETURN(const auto id, AudioTrackId(trak.children()));
    if (!id) return absl::OkStatus();
    if (Target* first = Find(0)) first->track_id = *id;
    Target* target = Find(*id);
    if (target == nullptr) return absl::OkStatus();
    // A later 'moov' has its own codec configuration, which was not described.
    if (!std::exchange(target->is_found, true)) {
      RETURN_IF_ERROR(SetSampleEntryBoxes(trak, target->tags.sample_entry));
      RETURN_IF_ERROR(SetSyncSamples(trak, target->tags.sync_samples));
      if (!target->tags.gains.samples.empty()) {
        RETURN_IF_ERROR(AddGainTrack(target->tags.gains, target->gains_offset,
                                     new_tracks_++, moov, trak));
      }
    }
    return SetUserData(trak, target->tags.user_data);
  }

  absl::Status TagFragment(const BoxEditor& traf) {
    ASSIGN_OR_RETURN(const auto header,
                     ParseChild<TrackFragmentHeader>(traf.children(), "tfhd"));
    Target* target = Find(header.track_id);
    if (target == nullptr) return absl::OkStatus();
    const std::vector<Bytes>& boxes = target->tags.fragments;
    const size_t index = target->fragments_seen++;
    return SetUserData(traf, index < boxes.size() ? boxes[index] : Bytes());
  }

  std::vector<Target> targets_;
  uint32_t new_tracks_ = 0;
};

// Decoders of Apple Lossless size their buffers by the cookie's maxFrameBytes.
Bytes WithRoomFor(const Box& alac, uint32_t frame_bytes) {
  const size_t at = alac.header_bytes + kFullBoxBytes + 12;
  Bytes box(alac.bytes.begin(), alac.bytes.end());
  if (box.size() < at + 4) return box;
  const uint32_t stated = BitReader(alac.bytes.subspan(at)).Peek(32);
  for (size_t i = 0; i < 4 && stated != 0 && stated < frame_bytes; ++i) {
    box[at + i] = frame_bytes >> (24 - 8 * i) & 0xff;
  }
  return box;
}

// `parent` is a sample entry, or QuickTime's 'wave' in one.
absl::Status UpdateCodecBoxes(const BoxEditor& parent, const SoundEntry& entry,
                              const NewSamples& samples) {
  for (const Box& box : parent.children()) {
    if (box.type == "wave") {
      ASSIGN_OR_RETURN(const BoxEditor wave, parent.Enter(box));
      if (wave.children().Find("wave") != nullptr) continue;
      RETURN_IF_ERROR(UpdateCodecBoxes(wave, entry, samples));
    } else if (box.type == "alac") {
      parent.Replace(box, WithRoomFor(box, samples.file->largest_run_bytes()));
    } else if (box.type == "esds" && samples.new_config) {
      ASSIGN_OR_RETURN(const CodecConfig old, CodecConfigOf(entry));
      ASSIGN_OR_RETURN(const Bytes config, samples.new_config(old.bytes));
      ASSIGN_OR_RETURN(Bytes esds, WithSpecificConfig(box, config));
      parent.Replace(box, std::move(esds));
    }
  }
  return absl::OkStatus();
}

absl::Status UpdateSampleEntries(const Box& moov, const NewSamples& samples,
                                 std::vector<Splice>& splices) {
  ASSIGN_OR_RETURN(const BoxEditor movie, BoxEditor::Open(moov, splices));
  for (const Box& child : movie.children()) {
    if (child.type != "trak") continue;
    ASSIGN_OR_RETURN(const BoxEditor trak, movie.Enter(child));
    if (AudioTrackId(trak.children()).value_or(0) != samples.track_id) continue;
    ASSIGN_OR_RETURN(const BoxEditor stbl,
                     trak.Enter({"mdia", "minf", "stbl"}));
    ASSIGN_OR_RETURN(const Box list, stbl.children().Require("stsd"));
    ASSIGN_OR_RETURN(const BoxEditor stsd,
                     stbl.Enter(list, EntryCount::kFieldBytes));
    for (const Box& box : stsd.children()) {
      ASSIGN_OR_RETURN(const SoundEntry entry, ParseSoundEntry(box));
      ASSIGN_OR_RETURN(const BoxEditor editor,
                       stsd.Enter(box, entry.field_bytes));
      RETURN_IF_ERROR(UpdateCodecBoxes(editor, entry, samples));
    }
  }
  return absl::OkStatus();
}

// All that is to change.
struct Changes {
  const std::vector<TrackTags>& tracks;
  NewSamples samples = {};  // None if it has no file.
};

using ChangeVisitor =
    absl::FunctionRef<absl::Status(const Box&, std::vector<Splice>)>;

// Shows `visit` each top-level box that changes, given that bytes move as `map`
// says, and returns how they do move.
absl::StatusOr<OffsetMap> FindChanges(ByteSource& source,
                                      const Changes& changes,
                                      const OffsetMap& map,
                                      ChangeVisitor visit) {
  FileBoxes file(source);
  const NewSamples& samples = changes.samples;
  Tagger tagger(changes.tracks, map.Map(source.size().value_or(0)));
  Relocator relocator(map, samples.track_id);
  OffsetMap moves(samples.file);
  bool has_plain_movie = false;
  while (true) {
    const absl::StatusOr<std::optional<BoxHeader>> header = file.Next();
    // What follows a plain movie need not be boxes: ID3 taggers append to it.
    if (!header.ok() && has_plain_movie &&
        (absl::IsDataLoss(header.status()) ||
         absl::IsInvalidArgument(header.status()))) {
      break;
    }
    RETURN_IF_ERROR(header.status());
    if (!*header) break;
    if (!Relocator::Handles((*header)->type)) continue;
    ASSIGN_OR_RETURN(const Box box, file.Load(**header));
    if (box.type == "moov") {
      ASSIGN_OR_RETURN(const BoxList children, BoxList::In(box));
      has_plain_movie = children.Find("mvex") == nullptr;
    }
    std::vector<Splice> splices;
    RETURN_IF_ERROR(tagger.Tag(box, splices));
    if (samples.file != nullptr && box.type == "moov") {
      RETURN_IF_ERROR(UpdateSampleEntries(box, samples, splices));
    }
    RETURN_IF_ERROR(relocator.Relocate(box, splices));
    moves.Add(splices);
    if (!splices.empty()) RETURN_IF_ERROR(visit(box, std::move(splices)));
  }
  RETURN_IF_ERROR(tagger.CheckAllFound());
  return moves;
}

// Widening one table of offsets moves the bytes further, which may widen the
// next. A round that widens none is the last.
absl::StatusOr<OffsetMap> SettleOffsets(ByteSource& source,
                                        const Changes& changes) {
  constexpr int kMaxRounds = 16;
  const auto ignore = [](const Box&, const std::vector<Splice>&) {
    return absl::OkStatus();
  };
  OffsetMap map(changes.samples.file);
  for (int round = 0; round < kMaxRounds; ++round) {
    ASSIGN_OR_RETURN(OffsetMap moves,
                     FindChanges(source, changes, map, ignore));
    if (moves == map) return map;
    map = std::move(moves);
  }
  return absl::InvalidArgumentError("the file's offsets do not settle");
}

// Corrects the headers of the boxes that hold new samples.
absl::Status ResizeMediaBoxes(ByteSource& source, const ReplacedBytes& samples,
                              const OffsetMap& map, ByteSink& sink) {
  FileBoxes file(source);
  // FindChanges() has refused what may not follow the last box.
  while (const auto box = file.Next().value_or(std::nullopt)) {
    const uint64_t size = samples.Map(box->end()) - samples.Map(box->offset);
    if (size == box->size) continue;
    const Bytes header = MakeBoxHeader(box->type, size - box->header_bytes,
                                       box->header_bytes == kLongHeaderBytes);
    if (header.size() != box->header_bytes) {
      return absl::OutOfRangeError(
          absl::StrCat(box->Place(), ": it would outgrow 4 GiB"));
    }
    RETURN_IF_ERROR(sink.WriteAt(map.Map(box->offset), header));
  }
  return absl::OkStatus();
}

// A box can be added only after one that states its size.
absl::Status CheckLastBoxEnds(ByteSource& source) {
  FileBoxes file(source);
  for (;;) {
    ASSIGN_OR_RETURN(const std::optional<BoxHeader> box, file.Next());
    if (!box) return absl::OkStatus();
    if (box->size != 0) continue;
    return absl::UnimplementedError(absl::StrCat(
        box->Place(),
        ": adding a track after a box of unstated size is not implemented"));
  }
}

absl::Status Apply(ByteSource& source, const Changes& changes, ByteSink& sink) {
  ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
  ASSIGN_OR_RETURN(const OffsetMap map, SettleOffsets(source, changes));
  ReplacedBytes* const samples = changes.samples.file;
  uint64_t copied = 0;
  const auto copy_up_to = [&](uint64_t end) {
    if (samples == nullptr) return CopyBytes(source, copied, end, sink);
    return CopyBytes(*samples, samples->Map(copied), samples->Map(end), sink);
  };
  const auto write = [&](const Box& box,
                         std::vector<Splice> splices) -> absl::Status {
    RETURN_IF_ERROR(copy_up_to(box.offset));
    copied = box.end();
    ASSIGN_OR_RETURN(const Bytes bytes, ApplySplices(box, std::move(splices)));
    return sink.Append(bytes);
  };
  ASSIGN_OR_RETURN(const OffsetMap moves,
                   FindChanges(source, changes, map, write));
  if (moves != map) {
    return absl::AbortedError("the file changed while it was being read");
  }
  RETURN_IF_ERROR(copy_up_to(size));
  if (samples == nullptr) return absl::OkStatus();
  return ResizeMediaBoxes(source, *samples, map, sink);
}

}  // namespace

absl::Status Rewrite(ByteSource& source, const std::vector<TrackTags>& tracks,
                     ByteSink& sink) {
  RETURN_IF_ERROR(Apply(source, {tracks}, sink));
  for (const TrackTags& tags : tracks) {
    if (tags.gains.samples.empty()) continue;
    RETURN_IF_ERROR(CheckLastBoxEnds(source));
    RETURN_IF_ERROR(sink.Append(MakeBox("mdat", {tags.gains.samples})));
  }
  return absl::OkStatus();
}

absl::Status ReplaceSamples(ByteSource& source, const NewSamples& samples,
                            ByteSink& sink) {
  return Apply(source, {{}, samples}, sink);
}

}  // namespace loudmill::mp4
