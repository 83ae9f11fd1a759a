// The attributes in the header of an ASF file, such as WMA. libavformat keeps
// one value of each, drops binary ones, and misses some pictures.

#ifndef CONTAINER_TAGS_ASF_H_
#define CONTAINER_TAGS_ASF_H_

#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "audio/byte_source.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

// From a file's first bytes.
bool IsAsf(absl::string_view head);

absl::Status ReadAsfTags(ByteSource& source, std::vector<Tag>& tags);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_ASF_H_
