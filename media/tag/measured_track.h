// All that tagging learns of one track by decoding it.

#ifndef MEDIA_TAG_MEASURED_TRACK_H_
#define MEDIA_TAG_MEASURED_TRACK_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "analysis/measurement.h"
#include "container/mp4/loudness_box.h"
#include "container/mp4/rewriter.h"
#include "media/job_context.h"
#include "media/tag/tag.h"

namespace loudmill {

struct MeasuredTrack {
  TaggedTrack result;  // But for its boxes.
  // For MP4 only. The user data waits for the album.
  mp4::TrackTags tags;
  mp4::LoudnessBox loudness;
  std::vector<uint32_t> further_track_ids;  // Of the same programme.
};

// `number` counts from 1, and 0 is the first. Merges the track into `album`.
absl::StatusOr<MeasuredTrack> MeasureTrack(const TagOptions& options,
                                           const MediaInput& input,
                                           uint32_t number, bool is_mp4,
                                           JobContext& context,
                                           Measurement& album);

// The whole 'ludt' in the version that `options` ask for.
absl::StatusOr<mp4::Bytes> WriteLoudness(const TagOptions& options,
                                         const mp4::LoudnessBox& loudness);

}  // namespace loudmill

#endif  // MEDIA_TAG_MEASURED_TRACK_H_
