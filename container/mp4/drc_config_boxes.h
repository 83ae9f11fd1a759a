#ifndef CONTAINER_MP4_DRC_CONFIG_BOXES_H_
#define CONTAINER_MP4_DRC_CONFIG_BOXES_H_

#include "absl/status/statusor.h"
#include "codec/drc/config.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

// A stream's own uniDrcConfig() as the 'dmix', 'udc1', 'udi1', 'udc2' and
// 'udi2' boxes of its sample entry, back to back. Each part keeps its version.
// UNIMPLEMENTED if it has parametric DRC or needs EQ: a player takes the boxes
// in place of the stream's configuration, so they must not tell half of it.
absl::StatusOr<Bytes> MakeDrcBoxes(const drc::Config& config);

// A 'drci' of working draft N13955 for each DRC set.
absl::StatusOr<Bytes> MakeDraftDrcBoxes(const drc::Config& config);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_DRC_CONFIG_BOXES_H_
