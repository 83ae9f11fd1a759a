#include "container/mp4/fragment_walker.h"

#include <optional>
#include <utility>

#include "audio/status.h"

namespace loudmill::mp4 {

absl::StatusOr<const TrackFragment*> FragmentWalker::Next() {
  while (next_fragment_ == fragments_.size()) {
    if (!movie_->is_fragmented) return nullptr;
    ASSIGN_OR_RETURN(const std::optional<BoxHeader> header, file_.Next());
    if (!header) return nullptr;
    if (!header->type.IsOneOf({"moof", "moov"})) continue;
    ASSIGN_OR_RETURN(const Box box, file_.Load(*header));
    if (box.type == "moov") {
      ASSIGN_OR_RETURN(Movie movie, ParseMovie(box));
      later_movie_ = std::make_unique<const Movie>(std::move(movie));
      movie_ = later_movie_.get();
    } else {
      ASSIGN_OR_RETURN(fragments_, ParseFragment(box, movie_->extends));
      next_fragment_ = 0;
    }
  }
  return &fragments_[next_fragment_++];
}

}  // namespace loudmill::mp4
