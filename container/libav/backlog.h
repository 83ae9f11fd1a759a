#ifndef CONTAINER_LIBAV_BACKLOG_H_
#define CONTAINER_LIBAV_BACKLOG_H_

#include <cstddef>
#include <deque>
#include <memory>
#include <vector>

#include "codec/libav/handles.h"
#include "container/libav/input.h"

namespace loudmill::libav {

// Lets the readers of a master's mono tracks share one pass over the file. It
// keeps the audio packets that are read for other streams than the reader's
// own, and gives up a stream that falls some seconds behind.
class Backlog {
 public:
  // `input` has read no packet yet.
  explicit Backlog(std::shared_ptr<Input> input);

  const std::shared_ptr<Input>& input() const { return input_; }

  // Whether the stream can be read from its start. Only one reader may.
  bool Claim(size_t stream);
  // Whether none of the stream's packets has been dropped.
  bool Follows(size_t stream) const {
    return stream < streams_.size() && streams_[stream].is_followed;
  }

  // Both move the packet. False if the stream is not followed, or has none.
  bool Keep(AVPacket& packet);
  bool Take(size_t stream, AVPacket& packet);

 private:
  struct Stream {
    bool is_followed = false;
    bool is_claimed = false;
    std::deque<Owned<AVPacket>> packets;
    size_t bytes = 0;
  };

  std::shared_ptr<Input> input_;
  std::vector<Stream> streams_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_BACKLOG_H_
