#include "container/open_demuxer.h"

#include <array>
#include <span>

#include "audio/status.h"
#include "container/mp4/demuxer.h"
#include "container/wav/demuxer.h"

namespace loudmill {

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source) {
  std::array<uint8_t, 64> buffer = {};
  ASSIGN_OR_RETURN(const size_t count, source.ReadAt(0, buffer));
  const std::span<const uint8_t> head(buffer.data(), count);
  if (head.empty()) {
    return absl::InvalidArgumentError("byte 0: not a media file: it is empty");
  }
  if (wav::Recognizes(head)) return wav::OpenDemuxer(source);
  if (mp4::Recognize(head)) return mp4::OpenDemuxer(source);
  return absl::InvalidArgumentError(
      "byte 0: not a media file: no known format starts here");
}

}  // namespace loudmill
