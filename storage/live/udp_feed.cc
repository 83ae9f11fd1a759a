#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "storage/descriptor.h"
#include "storage/live/open_feed.h"
#include "storage/live/rtp.h"

namespace loudmill {
namespace {

using std::chrono::milliseconds;

constexpr size_t kMostDatagramBytes = 64 << 10;
constexpr size_t kBatch = 32;
constexpr int kMostBatches = 64;
constexpr int kWantedBufferBytes = 8 << 20;  // net.core.rmem_max caps it.
constexpr milliseconds kUsualLatency(100);
// Waking for each datagram costs more than decoding it. Linux's default buffer
// holds about 180, so a pause must let far fewer arrive.
constexpr milliseconds kLongPause(25);
constexpr milliseconds kShortPause(2);
constexpr size_t kFewDatagrams = 8;

absl::StatusOr<uint32_t> InterfaceIndex(const std::string& name) {
  if (name.empty()) return 0;  // The routing table decides.
  uint32_t index = if_nametoindex(name.c_str());
  ifaddrs* all = nullptr;
  if (index == 0 && getifaddrs(&all) == 0) {
    for (const ifaddrs* each = all; each != nullptr; each = each->ifa_next) {
      std::array<char, NI_MAXHOST> text = {};
      if (each->ifa_addr != nullptr &&
          getnameinfo(each->ifa_addr, sizeof(sockaddr_in6), text.data(),
                      text.size(), nullptr, 0, NI_NUMERICHOST) == 0 &&
          name == text.data()) {
        index = if_nametoindex(each->ifa_name);
      }
    }
    freeifaddrs(all);
  }
  if (index != 0) return index;
  return absl::NotFoundError(
      absl::StrCat("this machine has no interface ", name));
}

// RFC 3678, 5.
absl::Status JoinGroup(int socket, const SocketAddress& group,
                       const FeedUrl& url) {
  const bool is_v4 = group.storage.ss_family == AF_INET;
  const int level = is_v4 ? IPPROTO_IP : IPPROTO_IPV6;
  // By default a socket also gets what others have joined on other interfaces.
  const int off = 0;
  setsockopt(socket, level, is_v4 ? IP_MULTICAST_ALL : IPV6_MULTICAST_ALL, &off,
             sizeof(off));
  ASSIGN_OR_RETURN(const uint32_t index, InterfaceIndex(url.interface));
  int result = 0;
  if (url.source.empty()) {
    const group_req request = {index, group.storage};
    result =
        setsockopt(socket, level, MCAST_JOIN_GROUP, &request, sizeof(request));
  } else {
    ASSIGN_OR_RETURN(const SocketAddress source,
                     SocketAddress::Resolve(url.source, 0));
    const group_source_req request = {index, group.storage, source.storage};
    result = setsockopt(socket, level, MCAST_JOIN_SOURCE_GROUP, &request,
                        sizeof(request));
  }
  if (result == 0) return absl::OkStatus();
  return ErrnoError(url.interface.empty()
                        ? "cannot join the group; name an ?interface="
                        : "cannot join the group");
}

class UdpFeed final : public LiveFeed {
 public:
  UdpFeed(Descriptor socket, const FeedUrl& url)
      : socket_(std::move(socket)),
        needs_rtp_(url.scheme == FeedUrl::Scheme::kRtp),
        reorderer_(url.latency.value_or(kUsualLatency)) {}

  absl::Status Receive(milliseconds timeout,
                       std::vector<uint8_t>& bytes) override {
    std::this_thread::sleep_for(pause_);
    pollfd watched = {socket_.number(), POLLIN, 0};
    poll(&watched, 1, static_cast<int>(timeout.count()));
    const size_t had_bytes = bytes.size();
    size_t datagrams = 0;
    for (int batch = 0; batch < kMostBatches; ++batch) {
      const size_t count = ReceiveBatch(bytes);
      datagrams += count;
      if (count < kBatch) break;
    }
    reorderer_.Release(std::chrono::steady_clock::now(), bytes);
    // It doubles while little comes, and a burst ends it at once.
    pause_ = datagrams < kFewDatagrams ? std::min(kLongPause, 2 * pause_)
             : datagrams < kBatch      ? pause_
                                       : kShortPause;
    if (!std::exchange(has_refused_, false) || bytes.size() > had_bytes)
      return absl::OkStatus();
    return absl::UnimplementedError(
        "what arrives is not a transport stream in RTP, and other payloads "
        "are not implemented");
  }

 private:
  size_t ReceiveBatch(std::vector<uint8_t>& bytes) {
    std::array<iovec, kBatch> places = {};
    std::array<mmsghdr, kBatch> messages = {};
    for (size_t i = 0; i < kBatch; ++i) {
      places[i] = {&buffer_[i * kMostDatagramBytes], kMostDatagramBytes};
      messages[i].msg_hdr.msg_iov = &places[i];
      messages[i].msg_hdr.msg_iovlen = 1;
    }
    const int count = recvmmsg(socket_.number(), messages.data(), kBatch,
                               MSG_DONTWAIT, nullptr);
    const auto now = std::chrono::steady_clock::now();
    for (int i = 0; i < count; ++i) {
      const std::span<const uint8_t> datagram(
          static_cast<uint8_t*>(places[i].iov_base), messages[i].msg_len);
      if (const std::optional<RtpPacket> packet = RtpPacket::Parse(datagram)) {
        reorderer_.Add(*packet, now, bytes);
      } else if (needs_rtp_) {
        has_refused_ = true;
      } else {
        bytes.insert(bytes.end(), datagram.begin(), datagram.end());
      }
    }
    return std::max(count, 0);
  }

  const Descriptor socket_;
  const bool needs_rtp_;
  RtpReorderer reorderer_;
  // Not zeroed, so that only the pages that datagrams reach take memory.
  const std::unique_ptr<uint8_t[]> buffer_ =
      std::make_unique_for_overwrite<uint8_t[]>(kBatch * kMostDatagramBytes);
  milliseconds pause_ = kShortPause;
  bool has_refused_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<LiveFeed>> OpenUdpFeed(const FeedUrl& url) {
  ASSIGN_OR_RETURN(const SocketAddress address,
                   SocketAddress::Resolve(url.host, url.port));
  if (!address.is_multicast() && !(url.interface + url.source).empty()) {
    return absl::InvalidArgumentError(
        "interface and source are for a multicast group");
  }
  Descriptor socket(
      ::socket(address.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  if (!socket.is_open()) return ErrnoError("cannot make a socket");
  setsockopt(socket.number(), SOL_SOCKET, SO_RCVBUF, &kWantedBufferBytes,
             sizeof(kWantedBufferBytes));
  // All who share a group get all of it, but only one would get a unicast.
  const int is_shared = address.is_multicast() ? 1 : 0;
  setsockopt(socket.number(), SOL_SOCKET, SO_REUSEADDR, &is_shared,
             sizeof(is_shared));
  if (bind(socket.number(), address.get(), address.size) != 0)
    return ErrnoError("cannot listen there");
  if (address.is_multicast())
    RETURN_IF_ERROR(JoinGroup(socket.number(), address, url));
  return std::make_unique<UdpFeed>(std::move(socket), url);
}

absl::StatusOr<std::unique_ptr<LiveFeed>> OpenFeed(absl::string_view url) {
  ASSIGN_OR_RETURN(const FeedUrl parsed, FeedUrl::Parse(url));
  return parsed.scheme == FeedUrl::Scheme::kSrt ? OpenSrtFeed(parsed)
                                                : OpenUdpFeed(parsed);
}

}  // namespace loudmill
