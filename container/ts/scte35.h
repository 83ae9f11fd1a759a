// Cues of ANSI/SCTE 35, which playlists and manifests carry too.

#ifndef CONTAINER_TS_SCTE35_H_
#define CONTAINER_TS_SCTE35_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/cue.h"

namespace loudmill::ts {

// What a splice_info_section() says of breaks and adverts, which may be
// nothing. Times are on the 33-bit clock, with pts_adjustment applied.
// DATA_LOSS for a wrong CRC, UNIMPLEMENTED if it is encrypted.
absl::StatusOr<std::vector<Cue>> ParseSpliceInfo(
    std::span<const uint8_t> section);

// What a segmentation_type_id marks, if it is a break or an advert. Starts are
// even, and each end follows its start.
std::optional<Cue::Level> LevelOfSegmentation(uint32_t type);

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_SCTE35_H_
