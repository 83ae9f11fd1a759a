#ifndef CONTAINER_LIBAV_WRITE_CONTENTS_H_
#define CONTAINER_LIBAV_WRITE_CONTENTS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "container/muxer.h"
#include "container/tags/tag.h"

namespace loudmill::libav {

// What libavformat sees in an origin besides the audio that is replaced.
struct Contents {
  tags::Metadata metadata;  // Its chapters count from the start of that audio.
  std::vector<tags::Tag> track_tags;
  // A sentence for each other track, saying that it is left out.
  std::vector<std::string> other_tracks;
};

absl::StatusOr<Contents> ReadContents(OriginFile origin_file);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_CONTENTS_H_
