// The tags that stand before and after a raw stream: ID3v2, APEv2 and ID3v1.

#ifndef CONTAINER_TAGS_ID3_H_
#define CONTAINER_TAGS_ID3_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "audio/byte_source.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

// Adds a tag for each frame of a whole ID3v2.2, 2.3 or 2.4 tag.
void ParseId3v2(absl::string_view bytes, std::vector<Tag>& tags);

// In the version that the frames have, or else 2.4. Empty if it has no frame.
std::string TakeId3v2(Metadata& metadata);

// Adds those at the end of a file.
absl::Status ReadTrailingTags(ByteSource& source, std::vector<Tag>& tags);

// The APE and ID3v1 tags, if there were any.
std::string TakeTrailingTags(Metadata& metadata);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_ID3_H_
