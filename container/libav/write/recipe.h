// How libavformat is asked to write each container, and given its tags.

#ifndef CONTAINER_LIBAV_WRITE_RECIPE_H_
#define CONTAINER_LIBAV_WRITE_RECIPE_H_

#include <vector>

#include "absl/status/statusor.h"
#include "container/libav/write/origin.h"
#include "container/muxer.h"
#include "container/tags/tag.h"

namespace loudmill::libav {

struct Recipe {
  const char* name;                        // libavformat's.
  std::vector<Origin::Tag> settings = {};  // The muxer's own options.
};

absl::StatusOr<Recipe> RecipeFor(Container container,
                                 const CodedStream& stream);

// Takes out of `metadata` what libavformat's muxer writes for us. Call it once
// `context` has its tracks.
void GiveTags(Container container, tags::Metadata& metadata,
              AVFormatContext& context);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_RECIPE_H_
