#include "service/rpc/address.h"

#include <arpa/inet.h>

#include <string>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"

namespace loudmill {

std::optional<uint16_t> PortOf(absl::string_view address) {
  const absl::string_view host = HostOf(address);
  uint32_t port = 0;
  if (host.empty() || host == address ||
      !absl::SimpleAtoi(address.substr(host.size() + 1), &port) ||
      port > UINT16_MAX) {
    return std::nullopt;
  }
  return port;
}

absl::string_view HostOf(absl::string_view address) {
  return address.substr(0, address.rfind(':'));
}

bool IsLoopback(absl::string_view address) {
  const std::string host(HostOf(address));
  in_addr numbers = {};
  return absl::EqualsIgnoreCase(host, "localhost") || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &numbers) == 1 &&
          ntohl(numbers.s_addr) >> 24 == 127);
}

}  // namespace loudmill
