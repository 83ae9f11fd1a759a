#ifndef CONTAINER_MP4_FRAGMENT_WALKER_H_
#define CONTAINER_MP4_FRAGMENT_WALKER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/mp4/box.h"
#include "container/mp4/fragment.h"
#include "container/mp4/movie.h"

namespace loudmill::mp4 {

// Yields the track fragments that follow a movie, holding one 'moof' at a time.
// A further 'moov', as in a recording of a live stream, takes over from there.
class FragmentWalker {
 public:
  FragmentWalker(ByteSource& source, const Movie& movie)
      : source_(source), file_(source, movie.end_offset), movie_(&movie) {}

  // Valid until the next call; null at the end, or DATA_LOSS if the file
  // says that more should follow.
  absl::StatusOr<const TrackFragment*> Next();

  // The movie that the latest fragment belongs to, valid for as long as it is.
  const Movie& movie() const { return *movie_; }

 private:
  void NoteIndex(const Box& sidx);
  absl::Status CheckEnd(std::optional<uint64_t> junk_offset);

  ByteSource& source_;
  FileBoxes file_;
  const Movie* movie_;
  std::unique_ptr<const Movie> later_movie_;
  std::vector<TrackFragment> fragments_;
  size_t next_fragment_ = 0;
  uint64_t indexed_end_ = 0;
  uint64_t read_ticks_ = 0;
  // Not segments, of which any number may have been put together.
  bool is_one_file_ = true;
};

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_FRAGMENT_WALKER_H_
