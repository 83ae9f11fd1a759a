#include "audio/url.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"

namespace loudmill {
namespace {

using absl::string_view;

constexpr std::array kSchemes = {"http://", "https://", "s3://",
                                 "udp://",  "rtp://",   "srt://"};

// What a path or a query may hold as it is (RFC 3986, 3.3 and 3.4).
constexpr string_view kAllowedInUrl = "!$&'()*+,;=:@/?%[]";

// Parts of the names under which S3, Azure, Google, SRT and the CDNs sign.
constexpr std::array kSecretWords = {"sig",    "token", "key",  "credential",
                                     "policy", "auth",  "hmac", "hdnt",
                                     "secret", "pass",  "hash", "md5"};

absl::Status Malformed(string_view why) {
  return absl::InvalidArgumentError(absl::StrCat("not a valid URL: ", why));
}

// Cuts `text` at the first of `marks`, and returns that mark and what follows.
string_view CutAt(string_view& text, string_view marks) {
  const size_t at = std::min(text.find_first_of(marks), text.size());
  const string_view tail = text.substr(at);
  text = text.substr(0, at);
  return tail;
}

bool IsHost(string_view host) {
  if (absl::ConsumePrefix(&host, "[")) {
    return absl::ConsumeSuffix(&host, "]") && !host.empty() &&
           host.find_first_not_of("0123456789abcdefABCDEF:.") == host.npos;
  }
  return PercentEncode(host) == host;
}

absl::Status ReadAuthority(string_view authority, Url& url) {
  if (const size_t at = authority.rfind('@'); at != authority.npos) {
    // udp://SOURCE@GROUP:PORT names a sender, not a user.
    if (url.scheme != "udp" && url.scheme != "rtp") {
      return Malformed("it holds a user or a password");
    }
    authority.remove_prefix(at + 1);
  }
  const size_t colon = authority.rfind(':');
  if (colon != authority.npos && !absl::EndsWith(authority, "]")) {
    if (!absl::SimpleAtoi(authority.substr(colon + 1), &url.port) ||
        url.port < 1 || url.port > 65535 || url.scheme == "s3") {
      return Malformed("the port is wrong");
    }
    authority = authority.substr(0, colon);
  }
  if (!IsHost(authority)) return Malformed("the host is wrong");
  if ((url.scheme == "http" && url.port == 80) ||
      (url.scheme == "https" && url.port == 443)) {
    url.port = 0;
  }
  url.host = url.scheme == "s3" ? std::string(authority)
                                : absl::AsciiStrToLower(authority);
  return absl::OkStatus();
}

// RFC 3986, 5.2.4. `path` starts with a slash.
std::string WithoutDotSegments(string_view path) {
  std::vector<string_view> kept;
  bool ends_in_dots = false;
  for (const string_view segment : absl::StrSplit(path.substr(1), '/')) {
    ends_in_dots = segment == "." || segment == "..";
    if (segment == ".." && !kept.empty()) kept.pop_back();
    if (!ends_in_dots) kept.push_back(segment);
  }
  if (ends_in_dots) kept.emplace_back();
  return "/" + absl::StrJoin(kept, "/");
}

bool IsS3(string_view name) {
  return absl::StartsWithIgnoreCase(name, "s3://");
}

bool HasSecret(string_view query) {
  for (string_view parameter : absl::StrSplit(query, '&')) {
    CutAt(parameter, "=");
    const std::string name = absl::AsciiStrToLower(parameter);
    for (const char* word : kSecretWords) {
      if (absl::StrContains(name, word)) return true;
    }
  }
  return false;
}

}  // namespace

std::string Url::ToString() const {
  return absl::StrCat(scheme, "://", host,
                      port == 0 ? "" : absl::StrCat(":", port), path,
                      query.empty() ? "" : "?", query);
}

bool IsUrl(string_view name) {
  return std::any_of(kSchemes.begin(), kSchemes.end(), [&](const char* scheme) {
    return absl::StartsWithIgnoreCase(name, scheme);
  });
}

absl::StatusOr<Url> ParseUrl(string_view text) {
  if (!IsUrl(text))
    return Malformed("its scheme is not one that loudmill knows");
  if (std::any_of(text.begin(), text.end(), absl::ascii_iscntrl)) {
    return Malformed("it holds a control character");
  }
  string_view authority = CutAt(text, ":").substr(3);
  Url url = {.scheme = absl::AsciiStrToLower(text)};
  string_view path = CutAt(authority, url.scheme == "s3" ? "/" : "/?#");
  RETURN_IF_ERROR(ReadAuthority(authority, url));
  if (url.scheme == "s3") {
    if (!path.empty()) url.path = std::string(path);
    return url;
  }
  CutAt(path, "#");
  url.query =
      PercentEncode(absl::StripPrefix(CutAt(path, "?"), "?"), kAllowedInUrl);
  if (!path.empty()) {
    url.path = WithoutDotSegments(PercentEncode(path, kAllowedInUrl));
  }
  return url;
}

absl::StatusOr<std::string> ResolveUrl(string_view base,
                                       string_view reference) {
  ASSIGN_OR_RETURN(Url url, ParseUrl(base));
  if (absl::StartsWith(reference, "//")) {
    return absl::StrCat(url.scheme, ":", reference);
  }
  if (IsUrl(reference)) return std::string(reference);
  string_view first_segment = reference;
  CutAt(first_segment, "/?#");
  if (absl::StrContains(first_segment, ':')) {
    return Malformed("its scheme is not one that loudmill knows");
  }
  CutAt(reference, "#");
  const string_view query = CutAt(reference, "?");
  if (url.scheme != "s3" && !(reference.empty() && query.empty())) {
    url.query = std::string(absl::StripPrefix(query, "?"));
  }
  if (reference.empty()) return url.ToString();
  url.path.resize(reference[0] == '/' ? 0 : url.path.rfind('/') + 1);
  url.path +=
      url.scheme == "s3" ? PercentDecode(reference) : std::string(reference);
  url.path = WithoutDotSegments(url.path);
  return url.ToString();
}

std::string WithoutSecrets(string_view name) {
  if (!IsUrl(name)) return std::string(name);
  string_view authority = CutAt(name, ":").substr(3);
  string_view path = CutAt(authority, "/?");
  const size_t at = authority.rfind('@');
  if (at != authority.npos && !absl::EqualsIgnoreCase(name, "udp") &&
      !absl::EqualsIgnoreCase(name, "rtp")) {
    authority.remove_prefix(at + 1);
  }
  const string_view query = CutAt(path, "?");
  const bool is_secret =
      !absl::EqualsIgnoreCase(name, "s3") && HasSecret(query);
  return absl::StrCat(name, "://", authority, path, is_secret ? "" : query);
}

std::string FileNameOf(string_view name) {
  std::string path(name);
  if (IsUrl(name) && !IsS3(name)) {
    CutAt(name, "?#");
    path = PercentDecode(name);
  }
  return path.substr(path.rfind('/') + 1);
}

std::string PercentEncode(string_view text, string_view kept) {
  std::string encoded;
  for (const char letter : text) {
    if (absl::ascii_isalnum(letter) || absl::StrContains("-._~", letter) ||
        absl::StrContains(kept, letter)) {
      encoded += letter;
    } else {
      absl::StrAppendFormat(&encoded, "%%%02X", letter & 0xff);
    }
  }
  return encoded;
}

std::string PercentDecode(string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '%' && i + 2 < text.size() &&
        absl::ascii_isxdigit(text[i + 1]) &&
        absl::ascii_isxdigit(text[i + 2])) {
      decoded += absl::HexStringToBytes(text.substr(i + 1, 2));
      i += 2;
    } else {
      decoded += text[i];
    }
  }
  return decoded;
}

}  // namespace loudmill
