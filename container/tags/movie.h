// The tags of an MP4 or QuickTime file as a whole.

#ifndef CONTAINER_TAGS_MOVIE_H_
#define CONTAINER_TAGS_MOVIE_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

absl::Status ReadMovieTags(ByteSource& source, std::vector<Tag>& tags);

// Whole boxes, back to back, by where they belong.
struct MovieBoxes {
  std::string user_data;  // In the 'udta' of the 'moov'.
  std::string movie;      // In the 'moov'.
  std::string file;
};

// Chapters are left for a track of their own.
MovieBoxes TakeMovieBoxes(Metadata& metadata);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_MOVIE_H_
