#ifndef CONTAINER_MP4_RELOCATOR_H_
#define CONTAINER_MP4_RELOCATOR_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "container/mp4/box.h"
#include "container/mp4/fragment_boxes.h"
#include "container/mp4/splice.h"

namespace loudmill::mp4 {

// Keeps the offsets in a file true while its bytes move. A box whose values
// stay the same is left alone, and one whose values outgrow 32 bits is widened.
class Relocator {
 public:
  // The samples of `resized_track_id`, unless it is 0, change size as well.
  explicit Relocator(const OffsetMap& map, uint32_t resized_track_id = 0)
      : map_(map), resized_track_id_(resized_track_id) {}

  // Whether a top-level box of that type can hold offsets.
  static bool Handles(FourCc type);

  // Adds what `box` needs to `splices`. Boxes must come in the file's order.
  absl::Status Relocate(const Box& box, std::vector<Splice>& splices);

 private:
  absl::Status InMovie(const BoxEditor& moov);
  absl::Status InTrack(const BoxEditor& trak) const;
  absl::Status InFragment(const Box& moof, std::vector<Splice>& splices) const;
  absl::Status InFragmentIndex(const Box& mfra,
                               std::vector<Splice>& splices) const;
  absl::Status InMetadataOf(const BoxEditor& parent) const;
  absl::Status InMetadata(const BoxEditor& meta) const;
  absl::StatusOr<Bytes> MovedSegmentIndex(const Box& sidx);
  absl::StatusOr<Bytes> MovedSubsegmentIndex(const Box& ssix) const;

  const OffsetMap& map_;
  uint32_t resized_track_id_;
  std::vector<TrackExtends> extends_;        // Of the latest 'moov'.
  std::vector<uint64_t> subsegment_starts_;  // Of the latest 'sidx'.
};

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_RELOCATOR_H_
