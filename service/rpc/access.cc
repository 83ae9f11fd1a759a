#include "service/rpc/access.h"

#include <arpa/inet.h>

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "service/io/descriptor.h"
#include "service/io/digest.h"

namespace loudmill {
namespace {

constexpr size_t kMinTokenLength = 16;

absl::StatusOr<std::string> ReadPem(const std::string& path) {
  if (path.empty()) return "";
  ASSIGN_OR_RETURN(std::string text, ReadTextFile(path));
  if (absl::StrContains(text, "-----BEGIN ")) return text;
  return absl::InvalidArgumentError(absl::StrCat(path, ": not a PEM file"));
}

// The daemon's own clients, such as the watch folder, are named in brackets.
bool IsClientName(absl::string_view name) {
  return !name.empty() && name[0] != '(';
}

}  // namespace

absl::StatusOr<Access> Access::Load(const Files& files) {
  Access access;
  ASSIGN_OR_RETURN(access.certificate_pem_, ReadPem(files.certificate));
  ASSIGN_OR_RETURN(access.key_pem_, ReadPem(files.key));
  ASSIGN_OR_RETURN(access.client_ca_pem_, ReadPem(files.client_ca));
  if (!files.tokens.empty()) {
    ASSIGN_OR_RETURN(const std::string text, ReadTextFile(files.tokens));
    RETURN_IF_ERROR(At(files.tokens, access.ReadTokens(text)));
  }
  return access;
}

absl::StatusOr<std::string> Access::Identify(
    absl::string_view authorization, absl::string_view certified_name) const {
  if (!asks_for_credentials()) return "";
  if (authorization.empty()) {
    if (IsClientName(certified_name)) return std::string(certified_name);
    return absl::UnauthenticatedError(
        "this daemon needs a client certificate or a bearer token");
  }
  constexpr absl::string_view kScheme = "Bearer ";
  if (absl::StartsWithIgnoreCase(authorization, kScheme)) {
    const auto found =
        names_by_digest_.find(Digest(authorization.substr(kScheme.size())));
    if (found != names_by_digest_.end()) return found->second;
  }
  return absl::UnauthenticatedError("this daemon does not know the token");
}

absl::Status Access::ReadTokens(absl::string_view text) {
  if (absl::StrContains(text, '\0')) {
    return absl::InvalidArgumentError("it looks like UTF-16; save it as UTF-8");
  }
  // A byte-order mark would become part of the first client's name.
  absl::ConsumePrefix(&text, "\xef\xbb\xbf");
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0][0] == '#') continue;
    if (words.size() != 2 || !IsClientName(words[0]) ||
        words[1].size() < kMinTokenLength) {
      return absl::InvalidArgumentError(absl::StrCat(
          "line ", number, " is not a name and a token of at least ",
          kMinTokenLength, " characters"));
    }
    if (!names_by_digest_.emplace(Digest(words[1]), words[0]).second) {
      return absl::InvalidArgumentError(
          absl::StrCat("line ", number, " repeats a token"));
    }
  }
  // An empty file must not pass for a wish to ask for nothing.
  return names_by_digest_.empty()
             ? absl::InvalidArgumentError("it has no token")
             : absl::OkStatus();
}

bool IsLoopback(absl::string_view address) {
  const std::string host(address.substr(0, address.rfind(':')));
  in_addr numbers = {};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &numbers) == 1 &&
          ntohl(numbers.s_addr) >> 24 == 127);
}

}  // namespace loudmill
