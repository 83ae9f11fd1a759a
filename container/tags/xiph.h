// Vorbis comments, and the other metadata blocks of FLAC (RFC 9639).

#ifndef CONTAINER_TAGS_XIPH_H_
#define CONTAINER_TAGS_XIPH_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

// `offset` is that of "fLaC".
absl::Status ReadFlacTags(ByteSource& source, uint64_t offset,
                          std::vector<Tag>& tags);

// Those of the first audio stream of the link at `offset`. Returns how far it
// has read.
absl::StatusOr<uint64_t> ReadOggTags(ByteSource& source, uint64_t offset,
                                     std::vector<Tag>& tags);

// With the vendor and the count. It holds pictures and chapters too.
std::string TakeVorbisComment(Metadata& metadata);

// The blocks that follow STREAMINFO, of which the last says that it is.
std::string TakeFlacBlocks(Metadata& metadata);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_XIPH_H_
