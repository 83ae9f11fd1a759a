// How libavformat is asked to write each of our containers.

#ifndef CONTAINER_LIBAV_WRITE_RECIPE_H_
#define CONTAINER_LIBAV_WRITE_RECIPE_H_

#include <vector>

#include "absl/status/statusor.h"
#include "container/libav/write/origin.h"
#include "container/muxer.h"

namespace loudmill::libav {

// What a container takes besides one audio track.
enum class Room { kNone, kPictures, kTracks };

struct Recipe {
  const char* name;  // libavformat's.
  Room room = Room::kNone;
  std::vector<Origin::Tag> settings = {};  // The muxer's own options.
};

// `origin` may be null.
absl::StatusOr<Recipe> RecipeFor(Container container, const CodedStream& stream,
                                 const Origin* origin);

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_RECIPE_H_
