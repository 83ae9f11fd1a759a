#include "media/read/media_file.h"

#include "audio/limits.h"
#include "container/open_demuxer.h"

namespace loudmill {

absl::StatusOr<MediaFile> OpenMediaFile(const MediaInput& input,
                                        JobContext& context, Upload upload) {
  ASSIGN_OR_RETURN(auto source, context.OpenInput(input));
  MediaFile file;
  file.bytes = std::make_unique<InputBytes>(std::move(source), context);
  if (upload == Upload::kWhole)
    RETURN_IF_ERROR(file.bytes->AwaitSize().status());
  RETURN_IF_ERROR(
      CheckLimit(Limit::kInputBytes, file.bytes->size().value_or(0)));
  ASSIGN_OR_RETURN(file.demuxer, OpenDemuxer(*file.bytes));
  return file;
}

}  // namespace loudmill
