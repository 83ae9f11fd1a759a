#include "container/mp4/fragment_walker.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "container/mp4/index_boxes.h"

namespace loudmill::mp4 {

absl::StatusOr<const TrackFragment*> FragmentWalker::Next() {
  while (next_fragment_ == fragments_.size()) {
    if (!movie_->is_fragmented) return nullptr;
    ASSIGN_OR_RETURN(const std::optional<BoxHeader> header, file_.Next());
    if (!header || !header->type.IsPrintable()) {
      RETURN_IF_ERROR(
          CheckEnd(header ? std::optional(header->offset) : std::nullopt));
      return nullptr;
    }
    is_one_file_ &= !header->type.IsOneOf({"styp", "sidx", "moov"});
    if (!header->type.IsOneOf({"moof", "moov", "sidx"})) continue;
    ASSIGN_OR_RETURN(const Box box, file_.Load(*header));
    if (box.type == "sidx") {
      NoteIndex(box);
    } else if (box.type == "moov") {
      ASSIGN_OR_RETURN(Movie movie, ParseMovie(box));
      later_movie_ = std::make_unique<const Movie>(std::move(movie));
      movie_ = later_movie_.get();
    } else {
      ASSIGN_OR_RETURN(fragments_, ParseFragment(box, movie_->extends));
      next_fragment_ = 0;
    }
  }
  const TrackFragment& fragment = fragments_[next_fragment_++];
  is_one_file_ &=
      read_ticks_ != 0 || fragment.decode_time_ticks.value_or(0) == 0;
  read_ticks_ = fragment.decode_time_ticks.value_or(read_ticks_) +
                fragment.DurationTicks();
  return &fragment;
}

void FragmentWalker::NoteIndex(const Box& sidx) {
  const auto index = ParseBox<SegmentIndex>(sidx);
  if (!index.ok() || index->references.empty()) return;
  uint64_t end = sidx.end() + index->first_offset;
  for (const auto& reference : index->references) end += reference.size;
  indexed_end_ = std::max(indexed_end_, end);
}

absl::Status FragmentWalker::CheckEnd(std::optional<uint64_t> junk_offset) {
  // Padding is no longer, and an index may count an 'mfra' that was dropped.
  constexpr uint64_t kSpareBytes = 4096;
  constexpr double kSpareSeconds = 0.5;
  ASSIGN_OR_RETURN(const uint64_t size, source_.AwaitSize());
  if (junk_offset && size - *junk_offset > kSpareBytes) {
    return absl::DataLossError(
        absl::StrCat("no box starts at byte ", *junk_offset,
                     ", and the fragments after it are lost"));
  }
  if (size + kSpareBytes < indexed_end_) {
    return absl::DataLossError(
        absl::StrCat("cut short: the input ends at byte ", size,
                     ", but its 'sidx' box reaches byte ", indexed_end_));
  }
  // The length is that of the longest track.
  if (!is_one_file_ || movie_->extends.size() != 1 ||
      movie_->audio_tracks.size() != 1 || movie_->ticks_per_second == 0) {
    return absl::OkStatus();
  }
  const Track& track = movie_->audio_tracks[0];
  const double stated =
      static_cast<double>(movie_->fragmented_ticks) / movie_->ticks_per_second;
  const double read =
      static_cast<double>(read_ticks_ + track.table.DurationTicks()) /
      track.ticks_per_second;
  if (read + kSpareSeconds >= stated || track.edit_list.entries.size() > 1)
    return absl::OkStatus();
  return absl::DataLossError(absl::StrFormat(
      "cut short: the fragments up to byte %d hold %.3f s of a stated %.3f s",
      size, read, stated));
}

}  // namespace loudmill::mp4
