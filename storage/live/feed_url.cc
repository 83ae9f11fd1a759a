#include "storage/live/feed_url.h"

#include <netdb.h>
#include <netinet/in.h>

#include <cstring>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "audio/url.h"

namespace loudmill {
namespace {

constexpr uint32_t kMostLatencyMs = 10'000;
// SRT's own bounds.
constexpr size_t kLeastPassphraseBytes = 10;
constexpr size_t kMostPassphraseBytes = 79;
constexpr size_t kMostStreamIdBytes = 512;

absl::Status Demand(bool holds, absl::string_view otherwise) {
  return holds ? absl::OkStatus() : absl::InvalidArgumentError(otherwise);
}

absl::Status SetSrtOption(absl::string_view name, const std::string& value,
                          FeedUrl& url) {
  if (name == "mode") {
    url.listens = value == "listener";
    return Demand(url.listens || value == "caller",
                  "mode is caller or listener");
  }
  if (name == "passphrase") {
    url.passphrase = value;
    return Demand(value.size() >= kLeastPassphraseBytes &&
                      value.size() <= kMostPassphraseBytes,
                  "a passphrase has 10 to 79 characters");
  }
  RETURN_IF_ERROR(
      Demand(name == "streamid",
             "the options of SRT are mode, latency, passphrase and streamid"));
  url.stream_id = value;
  return Demand(value.size() <= kMostStreamIdBytes,
                "a streamid has at most 512 characters");
}

absl::Status SetOption(absl::string_view name, const std::string& value,
                       FeedUrl& url) {
  if (name == "latency") {
    uint32_t ms = 0;
    RETURN_IF_ERROR(Demand(absl::SimpleAtoi(value, &ms) && ms <= kMostLatencyMs,
                           "latency is 0 to 10000 milliseconds"));
    url.latency = std::chrono::milliseconds(ms);
    return absl::OkStatus();
  }
  if (url.scheme == FeedUrl::Scheme::kSrt)
    return SetSrtOption(name, value, url);
  RETURN_IF_ERROR(
      Demand(name == "interface" || name == "source",
             "the options of UDP and RTP are interface, source and latency"));
  (name == "source" ? url.source : url.interface) = value;
  return absl::OkStatus();
}

absl::Status SetAddress(absl::string_view address, FeedUrl& url) {
  absl::ConsumePrefix(&address, "@");  // As VLC and IPTV lists write it.
  absl::ConsumeSuffix(&address, "/");
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  RETURN_IF_ERROR(
      Demand(colon != absl::string_view::npos &&
                 absl::SimpleAtoi(address.substr(colon + 1), &port) &&
                 port > 0 && port <= UINT16_MAX,
             "a live source needs HOST:PORT"));
  absl::string_view host = address.substr(0, colon);
  const bool is_bracketed =
      absl::ConsumePrefix(&host, "[") && absl::ConsumeSuffix(&host, "]");
  for (const char letter : host) {
    RETURN_IF_ERROR(Demand(absl::ascii_isalnum(letter) || letter == '.' ||
                               letter == '-' || letter == '_' ||
                               (letter == ':' && is_bracketed),
                           "the host is no name or address"));
  }
  url.host = std::string(host);
  url.port = port;
  url.listens = host.empty();
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<FeedUrl> FeedUrl::Parse(absl::string_view text) {
  using Halves = std::pair<absl::string_view, absl::string_view>;
  const Halves head = absl::StrSplit(text, absl::MaxSplits("://", 1));
  const std::string scheme = absl::AsciiStrToLower(head.first);
  RETURN_IF_ERROR(Demand(scheme == "udp" || scheme == "rtp" || scheme == "srt",
                         "a live source is udp://, rtp:// or srt://"));
  FeedUrl url = {scheme == "udp"   ? Scheme::kUdp
                 : scheme == "rtp" ? Scheme::kRtp
                                   : Scheme::kSrt};
  const Halves rest = absl::StrSplit(head.second, absl::MaxSplits('?', 1));
  RETURN_IF_ERROR(SetAddress(rest.first, url));
  for (const absl::string_view option :
       absl::StrSplit(rest.second, '&', absl::SkipEmpty())) {
    const Halves pair = absl::StrSplit(option, absl::MaxSplits('=', 1));
    RETURN_IF_ERROR(SetOption(pair.first, PercentDecode(pair.second), url));
  }
  RETURN_IF_ERROR(
      Demand(url.listens || !url.host.empty(), "a caller needs a host"));
  return url;
}

absl::StatusOr<SocketAddress> SocketAddress::Resolve(const std::string& host,
                                                     uint16_t port) {
  addrinfo hints = {};
  hints.ai_family = host.empty() ? AF_INET : AF_UNSPEC;
  hints.ai_socktype = SOCK_DGRAM;
  hints.ai_flags = AI_PASSIVE | AI_NUMERICSERV;
  addrinfo* found = nullptr;
  const int code = getaddrinfo(host.empty() ? nullptr : host.c_str(),
                               absl::StrCat(port).c_str(), &hints, &found);
  if (code != 0) {
    return absl::UnavailableError(
        absl::StrCat("cannot find ", host, ": ", gai_strerror(code)));
  }
  // A name such as localhost has both kinds, and most senders have only IPv4.
  const addrinfo* chosen = found;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    if (chosen->ai_family != AF_INET && each->ai_family == AF_INET)
      chosen = each;
  }
  SocketAddress address;
  address.size = chosen->ai_addrlen;
  std::memcpy(&address.storage, chosen->ai_addr, address.size);
  freeaddrinfo(found);
  return address;
}

bool SocketAddress::is_multicast() const {
  if (storage.ss_family == AF_INET6) {
    return IN6_IS_ADDR_MULTICAST(
        &reinterpret_cast<const sockaddr_in6&>(storage).sin6_addr);
  }
  return IN_MULTICAST(
      ntohl(reinterpret_cast<const sockaddr_in&>(storage).sin_addr.s_addr));
}

}  // namespace loudmill
