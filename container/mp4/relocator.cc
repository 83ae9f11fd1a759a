#include "container/mp4/relocator.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/mp4/fragment.h"
#include "container/mp4/index_boxes.h"
#include "container/mp4/movie.h"
#include "container/mp4/sample_table_boxes.h"

namespace loudmill::mp4 {
namespace {

bool NeedsWidening(uint64_t value) { return value >> 32 != 0; }

// A parsed box whose fields may get new values.
template <typename T>
class Patch {
 public:
  explicit Patch(const Box& box, T seed = {})
      : box_(box), value_(std::move(seed)) {
    BoxReader reader(box.payload());
    Describe(reader, value_);
    status_ = At(box.Place(), reader.status());
    unknown_tail_ = reader.unread();
  }

  T* operator->() { return &value_; }

  template <typename Field>
  void Set(Field& field, uint64_t value) {
    const auto narrowed = static_cast<Field>(value);
    if (static_cast<uint64_t>(narrowed) != value && status_.ok()) {
      status_ = absl::OutOfRangeError(
          absl::StrCat(box_.Place(), ": an offset would outgrow its field"));
    }
    is_changed_ |= field != narrowed;
    field = narrowed;
  }

  // The new box, or nothing if the old one holds.
  absl::StatusOr<Bytes> Finish(std::optional<FourCc> new_type = {}) const {
    RETURN_IF_ERROR(status_);
    if (!is_changed_) return Bytes();
    BoxWriter writer;
    Describe(writer, value_);
    writer.Rest({unknown_tail_.begin(), unknown_tail_.end()});
    return writer.Finish(new_type.value_or(box_.type));
  }

 private:
  const Box& box_;
  T value_;
  absl::Status status_;
  std::span<const uint8_t> unknown_tail_;
  bool is_changed_ = false;
};

absl::Status ReplaceIfChanged(const BoxEditor& parent, const Box& child,
                              absl::StatusOr<Bytes> rewritten) {
  RETURN_IF_ERROR(rewritten.status());
  if (!rewritten->empty()) parent.Replace(child, *std::move(rewritten));
  return absl::OkStatus();
}

absl::StatusOr<Bytes> MovedChunkOffsets(const Box& box, const OffsetMap& map) {
  Patch<ChunkOffsets> chunks(box, {.wide = box.type == "co64"});
  for (uint64_t& offset : chunks->offsets) {
    chunks.Set(offset, map.Map(offset));
    chunks->wide |= NeedsWidening(offset);
  }
  return chunks.Finish(chunks->type());
}

// For the 'stsz' or 'stz2' among `stbl`.
absl::StatusOr<Bytes> NewSampleSizes(const Box& box, const BoxList& stbl,
                                     const OffsetMap& map) {
  const bool wide = stbl.Find("co64") != nullptr;
  ASSIGN_OR_RETURN(const Box offsets,
                   stbl.Require(wide ? FourCc("co64") : "stco"));
  ASSIGN_OR_RETURN(const auto chunks,
                   ParseBox(offsets, ChunkOffsets{.wide = wide}));
  ASSIGN_OR_RETURN(const auto filling, ParseChild<SampleToChunk>(stbl, "stsc"));
  Patch<SampleSizes> table(box, {.compact = box.type == "stz2"});
  const uint32_t common_size = std::exchange(table->common_size, 0);
  table->compact = false;
  table->field_bits = 32;
  std::vector<uint32_t>& sizes = table->sizes;
  const size_t count = common_size != 0 ? table->sample_count : sizes.size();
  auto next_run = filling.runs.begin();
  uint32_t per_chunk = 0;
  size_t index = 0;
  for (size_t chunk = 0; chunk < chunks.offsets.size(); ++chunk) {
    while (next_run != filling.runs.end() &&
           next_run->first_chunk <= chunk + 1) {
      per_chunk = (next_run++)->samples_per_chunk;
    }
    uint64_t offset = chunks.offsets[chunk];
    for (uint32_t i = 0; i < per_chunk && index < count; ++i, ++index) {
      if (common_size != 0) sizes.push_back(common_size);
      const uint64_t start = std::exchange(offset, offset + sizes[index]);
      table.Set(sizes[index], map.Distance(start, offset));
    }
  }
  return table.Finish("stsz");
}

absl::StatusOr<Bytes> MovedAuxiliaryOffsets(const Box& saio, uint64_t base,
                                            const OffsetMap& map) {
  Patch<AuxiliaryOffsets> auxiliary(saio);
  for (uint64_t& offset : auxiliary->offsets) {
    auxiliary.Set(offset, map.Distance(base, base + offset));
    if (NeedsWidening(offset)) auxiliary->version = 1;
  }
  return auxiliary.Finish();
}

absl::StatusOr<Bytes> MovedFragmentHeader(const Box& tfhd,
                                          const OffsetMap& map) {
  Patch<TrackFragmentHeader> header(tfhd);
  if (auto& base = header->base_offset) header.Set(*base, map.Map(*base));
  return header.Finish();
}

absl::StatusOr<Bytes> MovedRun(const Box& trun, uint64_t data_offset,
                               const TrackFragment& fragment, bool is_resized,
                               const OffsetMap& map) {
  Patch<TrackRun> run(trun);
  if (run->data_offset) {
    run.Set(*run->data_offset, map.Distance(fragment.base_offset, data_offset));
  }
  if (!is_resized) return run.Finish();
  const bool had_sizes = std::exchange(run->has_sizes, true);
  run->entries.resize(run->sample_count);
  for (TrackRun::Entry& entry : run->entries) {
    if (!had_sizes) entry.size = fragment.defaults.size;
    const uint64_t start = std::exchange(data_offset, data_offset + entry.size);
    run.Set(entry.size, map.Distance(start, data_offset));
  }
  return run.Finish();
}

absl::StatusOr<Bytes> MovedFragmentAccess(const Box& tfra,
                                          const OffsetMap& map) {
  Patch<FragmentAccess> access(tfra);
  for (FragmentAccess::Entry& entry : access->entries) {
    access.Set(entry.moof_offset, map.Map(entry.moof_offset));
    if (NeedsWidening(entry.moof_offset)) access->version = 1;
  }
  return access.Finish();
}

absl::StatusOr<Bytes> MovedItemLocations(const Box& iloc,
                                         const OffsetMap& map) {
  Patch<ItemLocations> locations(iloc);
  for (ItemLocations::Item& item : locations->items) {
    if (item.construction_method != 0 || item.data_reference_number != 0) {
      continue;
    }
    const uint64_t base = item.base_offset;
    locations.Set(item.base_offset, map.Map(base));
    for (ItemLocations::Extent& extent : item.extents) {
      locations.Set(extent.offset, map.Distance(base, base + extent.offset));
    }
  }
  return locations.Finish();
}

}  // namespace

bool Relocator::Handles(FourCc type) {
  return type.IsOneOf({"moov", "moof", "mfra", "meta", "sidx", "ssix"});
}

absl::Status Relocator::Relocate(const Box& box, std::vector<Splice>& splices) {
  if (box.type == "moof") return InFragment(box, splices);
  if (box.type == "mfra") return InFragmentIndex(box, splices);
  if (box.type == "moov") {
    ASSIGN_OR_RETURN(const BoxEditor moov, BoxEditor::Open(box, splices));
    return InMovie(moov);
  }
  if (box.type == "meta") {
    const auto meta = BoxEditor::Open(box, splices, kFullBoxBytes);
    return meta.ok() ? InMetadata(*meta) : absl::OkStatus();
  }
  ASSIGN_OR_RETURN(Bytes index, box.type == "sidx" ? MovedSegmentIndex(box)
                                                   : MovedSubsegmentIndex(box));
  if (!index.empty()) {
    splices.push_back({box.offset, box.size, std::move(index), {}});
  }
  return absl::OkStatus();
}

absl::Status Relocator::InMovie(const BoxEditor& moov) {
  ASSIGN_OR_RETURN(extends_, ParseExtends(moov.children()));
  for (const Box& box : moov.children()) {
    if (box.type != "trak") continue;
    ASSIGN_OR_RETURN(const BoxEditor trak, moov.Enter(box));
    RETURN_IF_ERROR(InTrack(trak));
  }
  return InMetadataOf(moov);
}

absl::Status Relocator::InTrack(const BoxEditor& trak) const {
  RETURN_IF_ERROR(InMetadataOf(trak));
  ASSIGN_OR_RETURN(const BoxEditor minf, trak.Enter({"mdia", "minf"}));
  const std::vector<bool> external = ExternalReferences(minf.children());
  const size_t external_count =
      std::count(external.begin(), external.end(), true);
  if (external_count > 0) {
    if (external_count == external.size()) return absl::OkStatus();
    return absl::UnimplementedError(
        "a track whose media is partly in other files cannot be moved");
  }
  ASSIGN_OR_RETURN(const BoxEditor stbl, minf.Enter({"stbl"}));
  const bool is_resized =
      resized_track_id_ != 0 &&
      AudioTrackId(trak.children()).value_or(0) == resized_track_id_;
  for (const Box& box : stbl.children()) {
    if (is_resized && box.type.IsOneOf({"stsz", "stz2"})) {
      RETURN_IF_ERROR(ReplaceIfChanged(
          stbl, box, NewSampleSizes(box, stbl.children(), map_)));
    } else if (box.type.IsOneOf({"stco", "co64"})) {
      RETURN_IF_ERROR(
          ReplaceIfChanged(stbl, box, MovedChunkOffsets(box, map_)));
    } else if (box.type == "saio") {
      RETURN_IF_ERROR(
          ReplaceIfChanged(stbl, box, MovedAuxiliaryOffsets(box, 0, map_)));
    }
  }
  return absl::OkStatus();
}

absl::Status Relocator::InFragment(const Box& moof,
                                   std::vector<Splice>& splices) const {
  ASSIGN_OR_RETURN(const auto fragments, ParseFragment(moof, extends_));
  ASSIGN_OR_RETURN(const BoxEditor editor, BoxEditor::Open(moof, splices));
  auto fragment = fragments.begin();
  for (const Box& child : editor.children()) {
    if (child.type != "traf") continue;
    ASSIGN_OR_RETURN(const BoxEditor traf, editor.Enter(child));
    const uint64_t base = fragment->base_offset;
    auto run = fragment->runs.begin();
    for (const Box& box : traf.children()) {
      absl::StatusOr<Bytes> moved = Bytes();
      if (box.type == "tfhd") moved = MovedFragmentHeader(box, map_);
      if (box.type == "saio") moved = MovedAuxiliaryOffsets(box, base, map_);
      if (box.type == "trun") {
        moved = MovedRun(box, (run++)->data_offset, *fragment,
                         fragment->track_id == resized_track_id_, map_);
      }
      RETURN_IF_ERROR(ReplaceIfChanged(traf, box, std::move(moved)));
    }
    ++fragment;
  }
  return absl::OkStatus();
}

absl::Status Relocator::InFragmentIndex(const Box& mfra,
                                        std::vector<Splice>& splices) const {
  ASSIGN_OR_RETURN(const BoxEditor editor, BoxEditor::Open(mfra, splices));
  for (const Box& box : editor.children()) {
    if (box.type != "tfra") continue;
    RETURN_IF_ERROR(
        ReplaceIfChanged(editor, box, MovedFragmentAccess(box, map_)));
  }
  const Box* mfro = editor.children().Find("mfro");
  if (mfro == nullptr) return absl::OkStatus();
  Patch<FragmentAccessSize> size(*mfro);
  size.Set(
      size->mfra_bytes,
      size->mfra_bytes + map_.Distance(mfra.offset, mfra.end()) - mfra.size);
  return ReplaceIfChanged(editor, *mfro, size.Finish());
}

absl::Status Relocator::InMetadataOf(const BoxEditor& parent) const {
  const Box* box = parent.children().Find("meta");
  if (box == nullptr) return absl::OkStatus();
  // QuickTime's 'meta' is no FullBox and so fails here, but it has no items.
  const auto meta = parent.Enter(*box, kFullBoxBytes);
  return meta.ok() ? InMetadata(*meta) : absl::OkStatus();
}

absl::Status Relocator::InMetadata(const BoxEditor& meta) const {
  const Box* iloc = meta.children().Find("iloc");
  if (iloc == nullptr) return absl::OkStatus();
  return ReplaceIfChanged(meta, *iloc, MovedItemLocations(*iloc, map_));
}

absl::StatusOr<Bytes> Relocator::MovedSegmentIndex(const Box& sidx) {
  Patch<SegmentIndex> index(sidx);
  uint64_t start = sidx.end() + index->first_offset;
  index.Set(index->first_offset, map_.Distance(sidx.end(), start));
  if (NeedsWidening(index->first_offset)) index->version = 1;
  subsegment_starts_.clear();
  for (SegmentIndex::Reference& reference : index->references) {
    subsegment_starts_.push_back(start);
    const uint64_t end = start + reference.size;
    index.Set(reference.size, map_.Distance(start, end));
    start = end;
  }
  return index.Finish();
}

absl::StatusOr<Bytes> Relocator::MovedSubsegmentIndex(const Box& ssix) const {
  Patch<SubsegmentIndex> index(ssix);
  if (index->subsegments.size() != subsegment_starts_.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        ssix.Place(), ": it does not match the 'sidx' box before it"));
  }
  for (size_t i = 0; i < index->subsegments.size(); ++i) {
    uint64_t start = subsegment_starts_[i];
    for (SubsegmentIndex::Range& range : index->subsegments[i]) {
      const uint64_t end = start + range.size;
      index.Set(range.size, map_.Distance(start, end));
      start = end;
    }
  }
  return index.Finish();
}

}  // namespace loudmill::mp4
