#include "container/mp4/entry_point.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <deque>
#include <optional>

#include "audio/status.h"
#include "container/mp4/codec_traits.h"
#include "container/mp4/sample_cursor.h"

namespace loudmill::mp4 {
namespace {

// The samples to decode ahead where the file cannot be trusted to say. AAC
// calls every sample sync and its 'roll' groups cover the overlap alone, but
// SBR and PS wait for a header that comes every half second or so.
constexpr uint64_t kCautiousLead = 32;

// Is shown the samples in order, and keeps the best entry point for the latest.
class EntryPointFinder {
 public:
  EntryPointFinder(ByteSource& source, uint32_t ticks_per_second)
      : source_(source), ticks_per_second_(ticks_per_second) {}

  absl::Status See(const Sample& sample, const CodecTraits& codec,
                   const EntryPoint& place) {
    ASSIGN_OR_RETURN(const std::optional<uint64_t> lead,
                     Lead(sample, codec, place));
    if (lead) waiting_.push_back({place, place.index + *lead});
    while (!waiting_.empty() && waiting_.front().exact_from <= place.index) {
      best_ = waiting_.front().place;
      waiting_.pop_front();
    }
    return absl::OkStatus();
  }

  const EntryPoint& best() const { return best_; }

 private:
  struct Candidate {
    EntryPoint place;
    uint64_t exact_from;
  };

  // How many samples after starting at `sample` a decoder is exact; nothing if
  // it cannot start there.
  absl::StatusOr<std::optional<uint64_t>> Lead(const Sample& sample,
                                               const CodecTraits& codec,
                                               const EntryPoint& place) {
    if (codec.is_usac) return UsacLead(sample, place);
    if (codec.is_als) {
      const bool starts_unit = codec.als_unit_frames != 0 &&
                               codec.als_sample_rate_hz == ticks_per_second_ &&
                               place.time_ticks % codec.als_unit_frames == 0;
      return starts_unit ? std::optional<uint64_t>(0) : std::nullopt;
    }
    // Writers that leave 'stss' empty mean what a 'roll' group says.
    if (!sample.is_sync && sample.roll_distance == 0) return std::nullopt;
    return std::max<uint64_t>(kCautiousLead, std::abs(sample.roll_distance));
  }

  absl::StatusOr<std::optional<uint64_t>> UsacLead(const Sample& sample,
                                                   const EntryPoint& place) {
    some_are_not_sync_ |= !sample.is_sync;
    if (!sample.is_sync) {
      // An immediate play-out frame may change the configuration, and a decoder
      // that starts after one would miss that.
      if (sample.roll_distance <= 0 || has_passed_sync_) return std::nullopt;
      return sample.roll_distance;
    }
    if (some_are_not_sync_) {
      has_passed_sync_ = true;
      return 0;
    }
    // The file may just lack 'stss', so ask usacIndependencyFlag.
    if (place.index == 0) return 0;
    std::array<uint8_t, 1> first_byte = {};
    RETURN_IF_ERROR(source_.ReadAt(sample.offset, first_byte).status());
    if (first_byte[0] >> 7 == 0) return std::nullopt;
    return kCautiousLead;
  }

  ByteSource& source_;
  uint32_t ticks_per_second_;
  bool some_are_not_sync_ = false;
  bool has_passed_sync_ = false;
  std::deque<Candidate> waiting_;
  EntryPoint best_;
};

}  // namespace

absl::StatusOr<EntryPoint> FindEntryPoint(ByteSource& source,
                                          const Movie& movie,
                                          const Track& track,
                                          uint64_t time_ticks) {
  SampleCursor cursor(source, movie, track);
  EntryPointFinder finder(source, track.ticks_per_second);
  EntryPoint place;
  while (true) {
    ASSIGN_OR_RETURN(const SampleBatch batch, cursor.Next());
    if (batch.samples.empty()) return finder.best();
    // Only a reader that meets a gap can tell it from a stray timestamp.
    if (batch.gap_ticks != 0) return finder.best();
    const CodecTraits codec = TraitsOf(*batch.config);
    for (const Sample& sample : batch.samples) {
      RETURN_IF_ERROR(finder.See(sample, codec, place));
      ++place.index;
      place.time_ticks += sample.duration_ticks;
      // A duration of 0 leaves the times of later samples in doubt.
      if (place.time_ticks > time_ticks || sample.duration_ticks == 0) {
        return finder.best();
      }
    }
  }
}

}  // namespace loudmill::mp4
