#include "container/mp4/fragment.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::mp4 {
namespace {

absl::StatusOr<SampleDefaults> ResolveDefaults(
    const TrackFragmentHeader& header, std::span<const TrackExtends> extends) {
  const auto found = std::find_if(
      extends.begin(), extends.end(),
      [&](const TrackExtends& box) { return box.track_id == header.track_id; });
  if (found == extends.end()) {
    return absl::InvalidArgumentError(
        absl::StrCat("track ", header.track_id, " has no 'trex' box"));
  }
  const SampleDefaults& of_track = found->defaults;
  return SampleDefaults{
      .entry_number = header.entry_number.value_or(of_track.entry_number),
      .duration_ticks = header.duration_ticks.value_or(of_track.duration_ticks),
      .size = header.size.value_or(of_track.size),
      .flags = header.flags.value_or(of_track.flags)};
}

// The sum of a field over the samples of `run`.
uint64_t Total(const TrackRun& run, bool has_field,
               uint32_t TrackRun::Entry::*field, uint32_t default_value) {
  if (!has_field) return uint64_t{run.sample_count} * default_value;
  uint64_t total = 0;
  for (const TrackRun::Entry& entry : run.entries) total += entry.*field;
  return total;
}

// `data_end` comes in as the end of the data of the 'traf' before, which is the
// base of one that names no other, and goes out as the end of this one's.
absl::StatusOr<TrackFragment> ParseTrackFragment(
    const Box& traf, uint64_t moof_offset,
    std::span<const TrackExtends> extends, uint64_t& data_end) {
  ASSIGN_OR_RETURN(const BoxList children, BoxList::In(traf));
  ASSIGN_OR_RETURN(const auto header,
                   ParseChild<TrackFragmentHeader>(children, "tfhd"));
  const auto defaults = ResolveDefaults(header, extends);
  RETURN_IF_ERROR(At(traf.Place(), defaults.status()));
  TrackFragment fragment;
  fragment.track_id = header.track_id;
  fragment.defaults = *defaults;
  fragment.base_offset =
      header.base_offset.value_or(header.base_is_moof ? moof_offset : data_end);
  fragment.roll_groups = ReadRollGroups(children);
  data_end = fragment.base_offset;
  for (const Box& box : children) {
    if (box.type == "tfdt") {
      ASSIGN_OR_RETURN(const auto time, ParseBox<DecodeTime>(box));
      fragment.decode_time_ticks = time.ticks;
    } else if (box.type == "udta") {
      const BoxList user_data = BoxList::In(box).value_or(BoxList());
      if (const Box* ludt = user_data.Find("ludt"))
        fragment.ludt.emplace(*ludt);
    } else if (box.type == "trun") {
      ASSIGN_OR_RETURN(auto run, ParseBox<TrackRun>(box));
      const uint64_t start =
          run.data_offset ? fragment.base_offset + *run.data_offset : data_end;
      data_end = start + Total(run, run.has_sizes, &TrackRun::Entry::size,
                               defaults->size);
      fragment.runs.push_back({std::move(run), start});
    }
  }
  return fragment;
}

}  // namespace

uint64_t TrackFragment::SampleCount() const {
  uint64_t count = 0;
  for (const Run& run : runs) count += run.box.sample_count;
  return count;
}

uint64_t TrackFragment::DurationTicks() const {
  uint64_t ticks = 0;
  for (const Run& run : runs) {
    ticks += Total(run.box, run.box.has_durations,
                   &TrackRun::Entry::duration_ticks, defaults.duration_ticks);
  }
  return ticks;
}

absl::StatusOr<std::vector<TrackFragment>> ParseFragment(
    const Box& moof, std::span<const TrackExtends> extends) {
  ASSIGN_OR_RETURN(const BoxList children, BoxList::In(moof));
  std::vector<TrackFragment> fragments;
  uint64_t data_end = moof.offset;
  for (const Box& box : children) {
    if (box.type != "traf") continue;
    ASSIGN_OR_RETURN(fragments.emplace_back(),
                     ParseTrackFragment(box, moof.offset, extends, data_end));
  }
  return fragments;
}

}  // namespace loudmill::mp4
