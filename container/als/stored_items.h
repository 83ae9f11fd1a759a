// An MP4 file may keep the header and trailer of an ALS track's original file
// as items of a 'meta' box, outside the track. The reference encoder does so
// for Wave64 and RF64.

#ifndef CONTAINER_ALS_STORED_ITEMS_H_
#define CONTAINER_ALS_STORED_ITEMS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"

namespace loudmill::als {

struct StoredItems {
  std::vector<uint8_t> header;
  std::vector<uint8_t> trailer;
};

// `source` is an MP4 file, of which nothing has been released. DATA_LOSS if it
// has no 'oafi' (original audio file information) items.
absl::StatusOr<StoredItems> ReadStoredItems(ByteSource& source);

}  // namespace loudmill::als

#endif  // CONTAINER_ALS_STORED_ITEMS_H_
