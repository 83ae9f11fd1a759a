// Tags that come after a stream has begun, and speak of only a part of it.

#ifndef CONTAINER_TAGS_LATER_TAGS_H_
#define CONTAINER_TAGS_LATER_TAGS_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

using TagVisitor = absl::FunctionRef<void(const Tag&)>;

// Visits the items of the ID3 and APE tags in a raw stream, from `offset` on.
// Echoes are passed over, and so is what ReadTrailingTags() reads.
absl::Status VisitTagsBetweenFrames(ByteSource& source, uint64_t offset,
                                    TagVisitor visit);

// The same for the comments of an Ogg chain's links after the first.
absl::Status VisitTagsOfLaterLinks(ByteSource& source, TagVisitor visit);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_LATER_TAGS_H_
