// 'dmix' (ISO/IEC 14496-12, 12.2.5), versions 0 and 1.

#ifndef CONTAINER_MP4_DOWNMIX_BOX_H_
#define CONTAINER_MP4_DOWNMIX_BOX_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

struct DownmixEntry {
  uint8_t target_layout = 0;  // Of ISO/IEC 23091-3.
  uint8_t target_channel_count = 0;
  bool in_stream = false;  // The box has no coefficients.
  uint8_t id = 0;
  uint8_t offset_code = 0;  // Version 1.
  // A row of all the base channels for each target channel, coded as in the
  // stream.
  std::vector<uint8_t> coefficient_codes = {};

  bool operator==(const DownmixEntry&) const = default;
};

struct DownmixBox {
  size_t base_channel_count = 0;  // Not in the box, but needed to read it.
  uint8_t version = 0;            // Version 0 holds exactly one entry.
  std::vector<DownmixEntry> entries = {};

  bool operator==(const DownmixBox&) const = default;
};

absl::StatusOr<DownmixBox> ParseDownmixBox(const Box& dmix,
                                           size_t base_channel_count);

absl::StatusOr<Bytes> WriteDownmixBox(const DownmixBox& box);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_DOWNMIX_BOX_H_
