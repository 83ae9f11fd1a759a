// What to say of a file that is of no format that we read. Only a file that is
// not media at all may be passed over in a folder.

#ifndef CONTAINER_FOREIGN_MEDIA_H_
#define CONTAINER_FOREIGN_MEDIA_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill {

// Enough for these functions.
inline constexpr size_t kForeignHeadBytes = 512;

// UNIMPLEMENTED, by name, for media that we know and cannot read; else OK.
absl::Status RefuseForeignMedia(std::span<const uint8_t> head);

// A HEIF or AVIF picture, which is made of MP4's boxes.
bool IsBoxedPicture(std::span<const uint8_t> head);

// Whether a file of no known format is likelier a broken delivery than a
// sidecar: its start was never written, or it is binary and named as media.
bool IsBrokenDelivery(std::span<const uint8_t> head, absl::string_view name);

}  // namespace loudmill

#endif  // CONTAINER_FOREIGN_MEDIA_H_
