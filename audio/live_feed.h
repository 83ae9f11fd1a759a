// Bytes that arrive at a sender's pace, and cannot be asked for again.

#ifndef AUDIO_LIVE_FEED_H_
#define AUDIO_LIVE_FEED_H_

#include <chrono>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/match.h"
#include "absl/strings/string_view.h"

namespace loudmill {

class LiveFeed {
 public:
  virtual ~LiveFeed() = default;

  // Appends what has arrived to `bytes`, waiting up to about `timeout` if that
  // is nothing. A feed never ends, and reconnects by itself: an error only says
  // why nothing comes just now.
  virtual absl::Status Receive(std::chrono::milliseconds timeout,
                               std::vector<uint8_t>& bytes) = 0;
};

inline bool IsFeedUrl(absl::string_view name) {
  return absl::StartsWithIgnoreCase(name, "udp://") ||
         absl::StartsWithIgnoreCase(name, "rtp://") ||
         absl::StartsWithIgnoreCase(name, "srt://");
}

}  // namespace loudmill

#endif  // AUDIO_LIVE_FEED_H_
