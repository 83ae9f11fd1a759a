#ifndef MEDIA_READ_MEDIA_FILE_H_
#define MEDIA_READ_MEDIA_FILE_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "audio/status.h"
#include "container/demuxer.h"
#include "media/job_context.h"
#include "media/read/input_bytes.h"

namespace loudmill {

// One opened input.
struct MediaFile {
  std::unique_ptr<InputBytes> bytes;
  std::unique_ptr<Demuxer> demuxer;
};

// How much of an upload to wait for before its container is opened. Some state
// their length only when all of them is there.
enum class Upload { kAsItArrives, kWhole };

absl::StatusOr<MediaFile> OpenMediaFile(const MediaInput& input,
                                        JobContext& context,
                                        Upload upload = Upload::kAsItArrives);

// `result`, with the input's name ahead of its error.
template <typename Result>
absl::StatusOr<Result> NamingInput(const MediaInput& input,
                                   absl::StatusOr<Result> result) {
  if (result.ok()) return result;
  return At(input.display_name(), result.status());
}

}  // namespace loudmill

#endif  // MEDIA_READ_MEDIA_FILE_H_
