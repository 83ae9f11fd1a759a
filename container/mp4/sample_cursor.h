#ifndef CONTAINER_MP4_SAMPLE_CURSOR_H_
#define CONTAINER_MP4_SAMPLE_CURSOR_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/packet.h"
#include "container/mp4/fragment_walker.h"
#include "container/mp4/movie.h"
#include "container/mp4/roll_groups.h"

namespace loudmill::mp4 {

struct Sample {
  uint64_t offset = 0;
  uint32_t size = 0;
  uint32_t duration_ticks = 0;
  // Positive: decoding may start here, and is exact that many samples later.
  // Negative: this sample is exact if decoding starts that many earlier.
  int16_t roll_distance = 0;
  bool is_sync = false;
};

// Samples that follow one another and share a sample entry.
struct SampleBatch {
  std::span<const Sample> samples;  // Empty at the end of the track.
  const CodecConfig* config = nullptr;
  uint64_t start_ticks = 0;  // The decode time of the first.
  // By how much they start later than those before them end, if that is a
  // sample or more. Less is the jitter of a packager's clock.
  uint64_t gap_ticks = 0;
  bool has_new_clock = false;  // A further 'moov' has brought one.
};

// Unfolds a track's sample table, and then its fragments, a batch at a time.
class SampleCursor {
 public:
  // The arguments must outlive the cursor.
  SampleCursor(ByteSource& source, const Movie& movie, const Track& track);

  // Valid until the next call. A batch never reaches into the next fragment, so
  // on a live stream it waits for no more than it must.
  absl::StatusOr<SampleBatch> Next();

 private:
  absl::Status FillFromTable(SampleBatch& batch);
  absl::Status EnterNextChunk();
  bool IsSyncInTable(uint64_t number);

  absl::Status FillFromFragments(SampleBatch& batch);
  absl::Status EnterNextFragment(SampleBatch& batch);

  const Track& track_;
  std::vector<Sample> samples_;
  uint64_t index_ = 0;   // Of the next sample.
  uint64_t offset_ = 0;  // Of the next sample, within a chunk or run.
  RunWalker roll_members_;

  RunWalker durations_;
  size_t chunks_entered_ = 0;
  size_t chunk_run_ = 0;
  uint32_t left_in_chunk_ = 0;
  size_t next_sync_ = 0;

  FragmentWalker fragments_;
  const TrackFragment* fragment_ = nullptr;
  const Track* fragment_track_ = nullptr;  // As the latest 'moov' has it.
  size_t run_ = 0;
  uint32_t index_in_run_ = 0;
  uint64_t time_ticks_ = 0;   // Of the next sample.
  uint64_t moov_end_offset_;  // Of the one that the fragment before belongs to.
};

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_SAMPLE_CURSOR_H_
