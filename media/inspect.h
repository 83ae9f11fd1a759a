#ifndef MEDIA_INSPECT_H_
#define MEDIA_INSPECT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/notes.h"
#include "codec/drc/metadata.h"
#include "container/demuxer.h"
#include "container/mp4/stored_boxes.h"
#include "media/job_context.h"
#include "media/read/audio_tally.h"

namespace loudmill {

// A track that cannot be decoded is still listed, with the reason.
struct InspectedTrack {
  uint32_t id = 0;  // The container's own number for it.
  std::string language = {};
  absl::Status error = {};
  std::optional<AudioDescription> audio = {};
  ChannelLayout coded_layout = {};  // The decoder's order.
  std::optional<DrcMetadata> drc = {};
  absl::StatusOr<mp4::StoredBoxes> boxes = mp4::StoredBoxes{};
  StreamNotes notes = {};
};

struct InspectResult {
  std::string container;
  std::vector<InspectedTrack> tracks;  // Never empty.
  std::vector<Service> services;
};

absl::StatusOr<InspectResult> Inspect(const MediaInput& input,
                                      JobContext& context);

}  // namespace loudmill

#endif  // MEDIA_INSPECT_H_
