#ifndef SERVICE_JOBS_TAG_FILE_TAGGER_H_
#define SERVICE_JOBS_TAG_FILE_TAGGER_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "analysis/measurement.h"
#include "audio/byte_source.h"
#include "media/job_context.h"
#include "proto/tag.pb.h"
#include "service/jobs/tag/measured_track.h"

namespace loudmill {

// Tags one file in two steps, so that an album can be measured in between. It
// holds no file open from one to the other.
class FileTagger {
 public:
  // The arguments must outlive it, and `context` must keep uploads.
  FileTagger(const v1::TagRequest& request, const v1::Media& media,
             JobContext& context)
      : request_(request), media_(media), context_(context) {}

  // Also merges the file into `album`, unless it fails.
  absl::Status Measure(Measurement& album);

  absl::StatusOr<v1::TaggedFile> Write(
      const std::optional<LoudnessFigures>& album, ByteSink& sink);

 private:
  absl::Status WriteWave(ByteSource& source, ByteSink& sink);
  absl::Status WriteMovie(const std::optional<LoudnessFigures>& album,
                          ByteSource& source, ByteSink& sink);

  const v1::TagRequest& request_;
  const v1::Media& media_;
  JobContext& context_;
  bool is_wave_ = false;
  uint64_t size_bytes_ = 0;
  std::vector<MeasuredTrack> tracks_;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_TAG_FILE_TAGGER_H_
