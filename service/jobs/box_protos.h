// Boxes as the API has them. Whether we made them or found them in a file, what
// is shown is parsed from their bytes.

#ifndef SERVICE_JOBS_BOX_PROTOS_H_
#define SERVICE_JOBS_BOX_PROTOS_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/channel_layout.h"
#include "container/mp4/stored_boxes.h"
#include "proto/boxes.pb.h"

namespace loudmill {

// Whole boxes, back to back, for a track with that layout in the codec's order.
absl::StatusOr<v1::Boxes> DescribeBoxes(std::span<const uint8_t> boxes,
                                        const ChannelLayout& layout);

// The boxes that a file has for a track. `layout` may be empty. What cannot be
// read adds to `warnings`.
v1::Boxes DescribeStoredBoxes(absl::StatusOr<mp4::StoredBoxes> stored,
                              const ChannelLayout& layout,
                              std::vector<std::string>& warnings);

}  // namespace loudmill

#endif  // SERVICE_JOBS_BOX_PROTOS_H_
