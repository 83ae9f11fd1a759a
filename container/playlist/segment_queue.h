// Fetches the segments of a rendition in order, and follows a live playlist.

#ifndef CONTAINER_PLAYLIST_SEGMENT_QUEUE_H_
#define CONTAINER_PLAYLIST_SEGMENT_QUEUE_H_

#include <cstdint>
#include <deque>
#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/playlist/presentation.h"

namespace loudmill::playlist {

inline constexpr uint64_t kMostSegmentBytes = 128 << 20;

// How a playlist reaches what it names. Any thread may call.
struct Access {
  // Decides what may be read. NOT_FOUND and UNAVAILABLE mean that it is
  // missing.
  std::function<absl::StatusOr<std::unique_ptr<ByteSource>>(
      const std::string& location)>
      open;
  // An error once the work should stop.
  std::function<absl::Status()> check_wanted = absl::OkStatus;
};

using Bytes = std::vector<uint8_t>;

struct FetchedSegment {
  MediaSegment segment;
  absl::Status status = {};  // Why it is missing.
  std::shared_ptr<const Bytes> init = {};
  Bytes bytes = {};
  std::unique_ptr<ByteSource> whole_file = {};  // In place of `bytes`.
};

// A segment's name for messages.
std::string NameOf(const MediaSegment& segment);

class SegmentQueue {
 public:
  using Reload = std::function<absl::StatusOr<Rendition>()>;

  // Takes `segments`, which must outlive this. With `reload` it then waits for
  // more, until the playlist has an end. It fetches `at_once` URLs at a time.
  SegmentQueue(std::span<const MediaSegment> segments, const Access& access,
               size_t at_once, Reload reload = nullptr);

  // Null at the end. Fails only for what no gap can stand in for, such as a
  // name that is forbidden.
  absl::StatusOr<FetchedSegment*> Peek();
  // After Peek() has given one.
  FetchedSegment Take();

 private:
  void FetchAhead();
  absl::Status AddInit(FetchedSegment& fetched);
  absl::Status AwaitMore();
  void TakeNew(Rendition playlist);
  absl::Status Wait(double seconds) const;

  const Access& access_;
  size_t at_once_;
  std::span<const MediaSegment> unfetched_;
  std::deque<std::future<FetchedSegment>> under_way_;
  std::deque<FetchedSegment> front_;  // One at most.
  int missing_in_a_row_ = 0;
  Resource init_place_;
  std::shared_ptr<const Bytes> init_;

  Reload reload_;
  std::vector<MediaSegment> reloaded_;
  uint64_t next_sequence_ = 0;
  double pause_seconds_ = 0;
};

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_SEGMENT_QUEUE_H_
