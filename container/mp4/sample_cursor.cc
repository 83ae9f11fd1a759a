#include "container/mp4/sample_cursor.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/demuxer.h"

namespace loudmill::mp4 {
namespace {

constexpr size_t kBatchSamples = 1024;

uint32_t FlagsOf(const TrackRun& run, uint32_t index, uint32_t default_flags) {
  if (index == 0 && run.first_sample_flags) return *run.first_sample_flags;
  return run.has_flags ? run.entries[index].flags : default_flags;
}

// PCM has a sample for each frame, and they are read a batch at a time.
absl::Status CheckSampleCount(const Track& track, uint64_t count) {
  const auto config = track.Config(1);
  const bool is_pcm = config.ok() && (*config)->family == CodecFamily::kPcm;
  return CheckLimit(Limit::kPacketCount,
                    is_pcm ? count / kBatchSamples : count);
}

}  // namespace

SampleCursor::SampleCursor(ByteSource& source, const Movie& movie,
                           const Track& track)
    : track_(track),
      roll_members_(track.table.roll_groups.members),
      durations_(track.table.durations.runs),
      fragments_(source, movie),
      moov_end_offset_(movie.end_offset) {}

absl::StatusOr<SampleBatch> SampleCursor::Next() {
  samples_.clear();
  SampleBatch batch;
  RETURN_IF_ERROR(index_ < track_.table.sizes.sample_count
                      ? FillFromTable(batch)
                      : FillFromFragments(batch));
  batch.samples = samples_;
  batch.start_ticks = time_ticks_;
  for (const Sample& sample : samples_) time_ticks_ += sample.duration_ticks;
  if (!samples_.empty() && batch.gap_ticks < samples_[0].duration_ticks) {
    batch.gap_ticks = 0;
  }
  return batch;
}

absl::Status SampleCursor::FillFromTable(SampleBatch& batch) {
  const SampleTable& table = track_.table;
  const SampleSizes& sizes = table.sizes;
  RETURN_IF_ERROR(CheckSampleCount(track_, sizes.sample_count));
  uint32_t entry_number = 0;
  while (index_ < sizes.sample_count && samples_.size() < kBatchSamples) {
    while (left_in_chunk_ == 0) RETURN_IF_ERROR(EnterNextChunk());
    const uint32_t chunk_entry = table.chunks.runs[chunk_run_].entry_number;
    if (!samples_.empty() && chunk_entry != entry_number) break;
    entry_number = chunk_entry;
    const uint32_t size =
        sizes.common_size != 0 ? sizes.common_size : sizes.sizes[index_];
    samples_.push_back(
        {.offset = offset_,
         .size = size,
         .duration_ticks = durations_.Next(),
         .roll_distance = RollDistance(roll_members_.Next(), table.roll_groups,
                                       table.roll_groups),
         .is_sync = IsSyncInTable(index_ + 1)});
    offset_ += size;
    --left_in_chunk_;
    ++index_;
  }
  ASSIGN_OR_RETURN(batch.config, track_.Config(entry_number));
  return absl::OkStatus();
}

absl::Status SampleCursor::EnterNextChunk() {
  const auto& offsets = track_.table.chunk_offsets.offsets;
  const auto& runs = track_.table.chunks.runs;
  if (chunks_entered_ == offsets.size() || runs.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the sample table lists ", track_.table.sizes.sample_count,
                     " samples, but its chunks hold only ", index_));
  }
  offset_ = offsets[chunks_entered_++];
  while (chunk_run_ + 1 < runs.size() &&
         runs[chunk_run_ + 1].first_chunk <= chunks_entered_) {
    ++chunk_run_;
  }
  left_in_chunk_ = runs[chunk_run_].samples_per_chunk;
  return absl::OkStatus();
}

bool SampleCursor::IsSyncInTable(uint64_t number) {
  if (!track_.table.sync_samples) return true;
  const std::vector<uint32_t>& numbers = track_.table.sync_samples->numbers;
  while (next_sync_ < numbers.size() && numbers[next_sync_] < number) {
    ++next_sync_;
  }
  return next_sync_ < numbers.size() && numbers[next_sync_] == number;
}

absl::Status SampleCursor::FillFromFragments(SampleBatch& batch) {
  if (fragment_ == nullptr || run_ == fragment_->runs.size()) {
    RETURN_IF_ERROR(EnterNextFragment(batch));
    if (fragment_ == nullptr) return absl::OkStatus();
  }
  const SampleDefaults& defaults = fragment_->defaults;
  ASSIGN_OR_RETURN(batch.config,
                   fragment_track_->Config(defaults.entry_number));
  while (run_ < fragment_->runs.size()) {
    const auto& [run, data_offset] = fragment_->runs[run_];
    if (index_in_run_ == run.sample_count) {
      ++run_;
      index_in_run_ = 0;
      continue;
    }
    if (samples_.size() == kBatchSamples) break;
    const uint32_t i = index_in_run_++;
    if (i == 0) offset_ = data_offset;
    const uint32_t size = run.has_sizes ? run.entries[i].size : defaults.size;
    // A later 'moov' may have brought another clock.
    const MediaTime duration = {run.has_durations
                                    ? run.entries[i].duration_ticks
                                    : defaults.duration_ticks,
                                fragment_track_->ticks_per_second};
    samples_.push_back(
        {.offset = offset_,
         .size = size,
         .duration_ticks =
             static_cast<uint32_t>(duration.ToFrames(track_.ticks_per_second)),
         .roll_distance = RollDistance(roll_members_.Next(),
                                       fragment_track_->table.roll_groups,
                                       fragment_->roll_groups),
         .is_sync = (FlagsOf(run, i, defaults.flags) & kNonSyncSample) == 0});
    offset_ += size;
    ++index_;
  }
  return absl::OkStatus();
}

absl::Status SampleCursor::EnterNextFragment(SampleBatch& batch) {
  do {
    fragment_ = nullptr;
    ASSIGN_OR_RETURN(fragment_, fragments_.Next());
    if (fragment_ == nullptr) return absl::OkStatus();
  } while (fragment_->track_id != track_.id || fragment_->SampleCount() == 0);
  run_ = fragment_->runs.size();  // Spent, should a check below fail.
  RETURN_IF_ERROR(CheckSampleCount(track_, index_ + fragment_->SampleCount()));
  fragment_track_ = fragments_.movie().FindAudioTrack(track_.id);
  if (fragment_track_ == nullptr) {
    return absl::InvalidArgumentError("a later 'moov' box drops the track");
  }
  run_ = 0;
  roll_members_ = RunWalker(fragment_->roll_groups.members);
  const uint64_t moov_end = fragments_.movie().end_offset;
  batch.has_new_clock = std::exchange(moov_end_offset_, moov_end) != moov_end;
  if (!fragment_->decode_time_ticks) return absl::OkStatus();
  const uint64_t start = MediaTime{*fragment_->decode_time_ticks,
                                   fragment_track_->ticks_per_second}
                             .ToFrames(track_.ticks_per_second);
  if (index_ != 0 && !batch.has_new_clock && start > time_ticks_) {
    batch.gap_ticks = start - time_ticks_;
  }
  time_ticks_ = start;
  return absl::OkStatus();
}

}  // namespace loudmill::mp4
