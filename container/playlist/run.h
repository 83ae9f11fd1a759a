#ifndef CONTAINER_PLAYLIST_RUN_H_
#define CONTAINER_PLAYLIST_RUN_H_

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/playlist/segment_queue.h"

namespace loudmill::playlist {

// Segments as one file for a demuxer. Those of MPEG-TS and of packed audio run
// on into each other, up to a discontinuity, since frames may straddle them.
// Any other stands alone behind its initialisation segment.
class Run final : public ByteSource {
 public:
  struct Part {
    MediaSegment segment;
    uint64_t offset = 0;
    std::vector<Cue> inner_cues = {};      // Of its 'emsg' boxes.
    std::set<std::string> tag_names = {};  // Of the ID3 tags in packed audio.
    bool is_cut_short = false;
    bool has_whole_boxes = false;
  };

  // The segments that go on from `first` are taken from `queue`, if any.
  Run(FetchedSegment first, SegmentQueue* queue);

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override;
  std::optional<uint64_t> size() const override;
  absl::StatusOr<uint64_t> AwaitSize() override;
  void ReleaseBefore(uint64_t offset) override;
  bool Prefetch(uint64_t offset, uint64_t count) override {
    return whole_file_ != nullptr && whole_file_->Prefetch(offset, count);
  }

  // Call once the reader is open.
  void AllowRelease() { may_release_ = !stands_alone(); }
  bool stands_alone() const { return framing_ == Framing::kOwn; }
  // The segments that have been taken, for the caller to remove as it gets to
  // them.
  std::deque<Part>& parts() { return parts_; }
  // What the queue failed with. No demuxer is to take that for damage.
  const absl::Status& failure() const { return failure_; }

 private:
  enum class Framing { kOwn, kTransport, kPacked };
  struct Buffer {
    uint64_t offset;
    Bytes bytes;
  };

  static Framing FramingOf(const FetchedSegment& fetched);
  void Append(FetchedSegment fetched);
  absl::Status ExtendTo(uint64_t end);
  void ContinueCounters(Bytes& packets);

  SegmentQueue* queue_;  // Null once the run has ended.
  Framing framing_;
  std::unique_ptr<ByteSource> whole_file_;
  std::deque<Buffer> buffers_;
  uint64_t size_ = 0;
  bool may_release_ = false;
  std::deque<Part> parts_;
  std::map<int, uint8_t> counters_;  // The latest continuity_counter, by PID.
  absl::Status failure_;
};

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_RUN_H_
