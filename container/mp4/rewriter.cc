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

// Finds the splices that put the tags in. Boxes must come in the file's order.
class Tagger {
 public:
  explicit Tagger(const std::vector<TrackTags>& tracks) {
    for (const TrackTags& tags : tracks) {
      targets_.push_back({.tags = tags, .track_id = tags.track_id});
    }
  }

  absl::Status Tag(const Box& box, std::vector<Splice>& splices) {
    if (!box.type.IsOneOf({"moov", "moof"})) return absl::OkStatus();
    ASSIGN_OR_RETURN(const BoxEditor parent, BoxEditor::Open(box, splices));
    for (const Box& child : parent.children()) {
      if (child.type != (box.type == "moov" ? FourCc("trak") : "traf"))
        continue;
      ASSIGN_OR_RETURN(const BoxEditor editor, parent.Enter(child));
      RETURN_IF_ERROR(child.type == "trak" ? TagTrack(editor)
                                           : TagFragment(editor));
    }
    return absl::OkStatus();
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
    bool is_found = false;
    size_t fragments_seen = 0;
  };

  Target* Find(uint32_t track_id) {
    for (Target& target : targets_) {
      if (target.track_id == track_id) return &target;
    }
    return nullptr;
  }

  absl::Status TagTrack(const BoxEditor& trak) {
    ASSIGN_OR_RETURN(const auto id, AudioTrackId(trak.children()));
    if (!id) return absl::OkStatus();
    if (Target* first = Find(0)) first->track_id = *id;
    Target* target = Find(*id);
    if (target == nullptr) return absl::OkStatus();
    // A later 'moov' has its own codec configuration, which was not described.
    if (!std::exchange(target->is_found, true)) {
      RETURN_IF_ERROR(SetSampleEntryBoxes(trak, target->tags.sample_entry));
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
};

using ChangeVisitor =
    absl::FunctionRef<absl::Status(const Box&, std::vector<Splice>)>;

// Shows `visit` each top-level box that changes, given that bytes move as `map`
// says, and returns how they do move.
absl::StatusOr<OffsetMap> FindChanges(ByteSource& source,
                                      const std::vector<TrackTags>& tracks,
                                      const OffsetMap& map,
                                      ChangeVisitor visit) {
  FileBoxes file(source);
  Tagger tagger(tracks);
  Relocator relocator(map);
  OffsetMap moves;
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
                                        const std::vector<TrackTags>& tracks) {
  constexpr int kMaxRounds = 16;
  const auto ignore = [](const Box&, const std::vector<Splice>&) {
    return absl::OkStatus();
  };
  OffsetMap map;
  for (int round = 0; round < kMaxRounds; ++round) {
    ASSIGN_OR_RETURN(OffsetMap moves, FindChanges(source, tracks, map, ignore));
    if (moves == map) return map;
    map = std::move(moves);
  }
  return absl::InvalidArgumentError("the file's offsets do not settle");
}

}  // namespace

absl::Status Rewrite(ByteSource& source, const std::vector<TrackTags>& tracks,
                     ByteSink& sink) {
  ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
  ASSIGN_OR_RETURN(const OffsetMap map, SettleOffsets(source, tracks));
  uint64_t copied = 0;
  const auto write = [&](const Box& box,
                         std::vector<Splice> splices) -> absl::Status {
    RETURN_IF_ERROR(CopyBytes(source, copied, box.offset, sink));
    copied = box.end();
    ASSIGN_OR_RETURN(const Bytes bytes, ApplySplices(box, std::move(splices)));
    return sink.Append(bytes);
  };
  ASSIGN_OR_RETURN(const OffsetMap moves,
                   FindChanges(source, tracks, map, write));
  if (moves != map) {
    return absl::AbortedError("the file changed while it was being read");
  }
  return CopyBytes(source, copied, size, sink);
}

}  // namespace loudmill::mp4
