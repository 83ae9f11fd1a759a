// A live feed as byte sources, for demuxers that come and go.

#ifndef MEDIA_LIVE_RECEPTION_H_
#define MEDIA_LIVE_RECEPTION_H_

#include <condition_variable>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <thread>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "audio/live_feed.h"

namespace loudmill {

// Drains a feed on a thread of its own, since a socket holds only a moment of
// it. Any thread may call.
class Reception {
 public:
  explicit Reception(std::unique_ptr<LiveFeed> feed);

  // What arrives from now on, as a stream without an end. A read fails if
  // `check_wanted` does while it waits, and with DATA_LOSS once the reader is
  // too far behind. The source must not outlive this object.
  std::unique_ptr<ByteSource> Tune(std::function<absl::Status()> check_wanted);

  // Why nothing arrives, if the feed knows.
  absl::Status trouble();

 private:
  class Tuner;

  void Receive(const std::stop_token& stop);

  const std::unique_ptr<LiveFeed> feed_;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::list<Tuner*> tuners_;
  absl::Status trouble_;
  std::jthread thread_;
};

}  // namespace loudmill

#endif  // MEDIA_LIVE_RECEPTION_H_
