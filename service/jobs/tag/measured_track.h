// All that tagging learns of one track by decoding it.

#ifndef SERVICE_JOBS_TAG_MEASURED_TRACK_H_
#define SERVICE_JOBS_TAG_MEASURED_TRACK_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "analysis/measurement.h"
#include "audio/channel_layout.h"
#include "container/mp4/loudness_box.h"
#include "container/mp4/rewriter.h"
#include "media/job_context.h"
#include "proto/tag.pb.h"

namespace loudmill {

struct MeasuredTrack {
  LoudnessFigures figures;
  v1::TaggedFile result;  // So far, the audio and the figures.
  std::vector<std::string> warnings;
  // For MP4 only. The user data waits for the album.
  mp4::TrackTags tags;
  mp4::LoudnessBox loudness;
  ChannelLayout layout;  // In the codec's order.
};

// `number` counts from 1, and 0 is the first. Merges the track into `album`.
absl::StatusOr<MeasuredTrack> MeasureTrack(const v1::TagRequest& request,
                                           const v1::Media& media,
                                           uint32_t number, bool is_mp4,
                                           JobContext& context,
                                           Measurement& album);

// The whole 'ludt' in the version that `request` asks for.
absl::StatusOr<mp4::Bytes> WriteLoudness(const v1::TagRequest& request,
                                         const mp4::LoudnessBox& loudness);

}  // namespace loudmill

#endif  // SERVICE_JOBS_TAG_MEASURED_TRACK_H_
