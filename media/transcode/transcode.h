#ifndef MEDIA_TRANSCODE_TRANSCODE_H_
#define MEDIA_TRANSCODE_TRANSCODE_H_

#include <vector>

#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "media/transcode/options.h"

namespace loudmill {

// One for each file, in order. Only one that `may_be_other` can be an error.
using TranscodedFiles = std::vector<absl::StatusOr<TranscodedFile>>;

// Errors name the input.
absl::StatusOr<TranscodedFiles> Transcode(const TranscodeOptions& options,
                                          JobContext& context);

}  // namespace loudmill

#endif  // MEDIA_TRANSCODE_TRANSCODE_H_
