// The addresses of live feeds: udp://, rtp:// and srt://HOST:PORT?OPTIONS.

#ifndef STORAGE_LIVE_FEED_URL_H_
#define STORAGE_LIVE_FEED_URL_H_

#include <sys/socket.h>

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

struct FeedUrl {
  enum class Scheme { kUdp, kRtp, kSrt };

  // INVALID_ARGUMENT for an option that the scheme lacks. No error quotes a
  // passphrase.
  static absl::StatusOr<FeedUrl> Parse(absl::string_view text);

  Scheme scheme = Scheme::kUdp;
  std::string host = {};  // Empty: every address of this machine.
  uint16_t port = 0;
  // How long a late packet is waited for.
  std::optional<std::chrono::milliseconds> latency = {};

  // Of multicast.
  std::string interface = {};  // By name or by address.
  std::string source = {};     // The one sender to take.

  // Of SRT.
  bool listens = false;
  std::string passphrase = {};
  std::string stream_id = {};
};

struct SocketAddress {
  // The first address of `host`, or the wildcard if that is empty.
  static absl::StatusOr<SocketAddress> Resolve(const std::string& host,
                                               uint16_t port);

  const sockaddr* get() const {
    return reinterpret_cast<const sockaddr*>(&storage);
  }
  bool is_multicast() const;

  sockaddr_storage storage = {};
  socklen_t size = 0;
};

}  // namespace loudmill

#endif  // STORAGE_LIVE_FEED_URL_H_
