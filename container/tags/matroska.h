// What libavformat 5.1 reads past in the tags and chapters of Matroska (RFC
// 9559).

#ifndef CONTAINER_TAGS_MATROSKA_H_
#define CONTAINER_TAGS_MATROSKA_H_

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

// `metadata` is libavformat's view of `source`. It gets the text tags that it
// lacks, and a sentence for what cannot be added.
absl::Status AddUnreadOfMatroska(ByteSource& source, Metadata& metadata);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_MATROSKA_H_
