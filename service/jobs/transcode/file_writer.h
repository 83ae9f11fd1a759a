#ifndef SERVICE_JOBS_TRANSCODE_FILE_WRITER_H_
#define SERVICE_JOBS_TRANSCODE_FILE_WRITER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "media/job_context.h"
#include "service/jobs/transcode/output_format.h"

namespace loudmill {
namespace libav {
class Origin;
}  // namespace libav

struct FileToWrite {
  const OutputFormat& format;
  AudioFormat audio;  // As the blocks have it.
  uint64_t frames = 0;
  std::optional<int> dialnorm_db = {};
  libav::Origin* origin = nullptr;  // Of the other tracks and tags, if any.
};

struct WrittenFile {
  size_t audio_index = 0;  // Of the new track, among the audio.
  std::vector<std::string> warnings;
};

// Encodes all of `audio` into `output`.
absl::StatusOr<WrittenFile> WriteFile(const FileToWrite& file,
                                      BlockSource& audio, ScratchFile& output);

}  // namespace loudmill

#endif  // SERVICE_JOBS_TRANSCODE_FILE_WRITER_H_
