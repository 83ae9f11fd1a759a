#include "storage/remote/allow_list.h"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Servers differ in what they take for "..": some decode once or twice before
// they look, some split at backslashes, and some drop ";parameters".
bool MayClimb(const Url& url) {
  const std::string path = PercentDecode(PercentDecode(url.path));
  for (const absl::string_view segment :
       absl::StrSplit(path, absl::ByAnyChar("/\\"))) {
    if (segment.substr(0, segment.find(';')) == "..") return true;
  }
  return false;
}

bool Covers(const Url& prefix, const Url& url) {
  if (prefix.scheme != url.scheme) return false;
  if (prefix.host.empty() && prefix.port == 0) return true;
  const absl::string_view folder = absl::StripSuffix(prefix.path, "/");
  return prefix.host == url.host && prefix.port == url.port &&
         absl::StartsWith(url.path + "/", absl::StrCat(folder, "/"));
}

bool IsMetadataIpv4(uint32_t address) {
  constexpr uint32_t kLinkLocal = 0xa9fe;    // 169.254.0.0/16.
  constexpr uint32_t kAlibaba = 0x646464c8;  // 100.100.100.200.
  return address >> 16 == kLinkLocal || address == kAlibaba;
}

}  // namespace

absl::StatusOr<UrlAllowList> UrlAllowList::Under(
    const std::vector<std::string>& prefixes, std::string flag) {
  UrlAllowList list;
  list.flag_ = std::move(flag);
  for (const std::string& prefix : prefixes) {
    absl::StatusOr<Url> url = ParseUrl(prefix);
    if (url.ok() && !url->query.empty()) {
      url = absl::InvalidArgumentError("a prefix has no query");
    }
    RETURN_IF_ERROR(At(absl::StrCat(list.flag_, " ", WithoutSecrets(prefix)),
                       url.status()));
    list.prefixes_.push_back(*std::move(url));
  }
  return list;
}

absl::Status UrlAllowList::Check(const Url& url) const {
  if (flag_.empty()) return absl::OkStatus();
  const auto covers = [&](const Url& prefix) { return Covers(prefix, url); };
  if (!MayClimb(url) &&
      std::any_of(prefixes_.begin(), prefixes_.end(), covers)) {
    return absl::OkStatus();
  }
  return absl::PermissionDeniedError(
      absl::StrCat("the URL is not under this daemon's ", flag_));
}

absl::Status UrlAllowList::Check(absl::string_view url) const {
  ASSIGN_OR_RETURN(const Url parsed, ParseUrl(url));
  return Check(parsed);
}

bool IsMetadataAddress(const sockaddr& address) {
  if (address.sa_family == AF_INET) {
    return IsMetadataIpv4(
        ntohl(reinterpret_cast<const sockaddr_in&>(address).sin_addr.s_addr));
  }
  if (address.sa_family != AF_INET6) return false;
  const in6_addr& ip = reinterpret_cast<const sockaddr_in6&>(address).sin6_addr;
  if (IN6_IS_ADDR_V4MAPPED(&ip)) return IsMetadataIpv4(ntohl(ip.s6_addr32[3]));
  for (const char* known : {"fd00:ec2::254", "fd00:ec2::23", "fd20:ce::254"}) {
    in6_addr other = {};
    inet_pton(AF_INET6, known, &other);
    if (std::memcmp(&ip, &other, sizeof ip) == 0) return true;
  }
  return IN6_IS_ADDR_LINKLOCAL(&ip);
}

}  // namespace loudmill
