// From all that an origin says to what still holds for the output.

#ifndef CONTAINER_TAGS_CARRY_H_
#define CONTAINER_TAGS_CARRY_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/muxer.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

// Absent for a format whose tags only FFmpeg reads, such as Matroska. A tag
// that is damaged is still listed, so that a warning names it.
absl::StatusOr<std::optional<std::vector<Tag>>> ReadTags(ByteSource& source);

// `seen` is FFmpeg's view of the origin. The result has the origin's own tags
// where we read them, without those of the old encoding, and with times that
// count in an output at `sample_rate_hz`.
absl::StatusOr<Metadata> MetadataToCarry(const OriginFile& origin,
                                         Metadata seen,
                                         uint32_t sample_rate_hz);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_CARRY_H_
