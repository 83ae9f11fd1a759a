#ifndef SERVICE_JOBS_MEDIA_FILE_H_
#define SERVICE_JOBS_MEDIA_FILE_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "audio/status.h"
#include "container/demuxer.h"
#include "service/jobs/input_bytes.h"
#include "service/jobs/job_context.h"

namespace loudmill {

// One opened input.
struct MediaFile {
  std::unique_ptr<InputBytes> bytes;
  std::unique_ptr<Demuxer> demuxer;
};

// How much of an upload to wait for before its container is opened. Some state
// their length only when all of them is there.
enum class Upload { kAsItArrives, kWhole };

absl::StatusOr<MediaFile> OpenMediaFile(const v1::Media& media,
                                        JobContext& context,
                                        Upload upload = Upload::kAsItArrives);

// What results and errors call `media`.
std::string InputName(const v1::Media& media);

// `result`, with the input's name ahead of its error.
template <typename Response>
absl::StatusOr<Response> NamingInput(const v1::Media& media,
                                     absl::StatusOr<Response> result) {
  if (result.ok()) return result;
  return At(InputName(media), result.status());
}

}  // namespace loudmill

#endif  // SERVICE_JOBS_MEDIA_FILE_H_
