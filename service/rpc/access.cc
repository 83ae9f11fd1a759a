#include "service/rpc/access.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "storage/descriptor.h"
#include "storage/digest.h"
#include "storage/encoding.h"

namespace loudmill {
namespace {

constexpr size_t kMinTokenLength = 16;
constexpr size_t kMaxTokenLength = 8000;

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

// gRPC takes 8 KiB of headers, and a header's value is printable ASCII.
bool FitsInHeader(absl::string_view token) {
  return token.size() <= kMaxTokenLength &&
         std::all_of(token.begin(), token.end(), absl::ascii_isgraph);
}

}  // namespace

absl::StatusOr<Access> Access::Load(const Files& files) {
  Access access;
  ASSIGN_OR_RETURN(access.certificate_pem_, ReadPem(files.certificate));
  ASSIGN_OR_RETURN(access.key_pem_, ReadPem(files.key));
  ASSIGN_OR_RETURN(access.client_ca_pem_, ReadPem(files.client_ca));
  if (!files.tokens.empty()) {
    ASSIGN_OR_RETURN(const std::string text,
                     ReadUnicodeFile(files.tokens, Comments::kHashLines));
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
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const std::vector<std::string> words =
        absl::StrSplit(absl::StrReplaceAll(line, {{"\u00a0", " "}}),
                       absl::ByAnyChar(" \t"), absl::SkipEmpty());
    if (words.empty() || words[0][0] == '#') continue;
    if (words.size() != 2 || !IsClientName(words[0]) ||
        words[1].size() < kMinTokenLength) {
      return absl::InvalidArgumentError(absl::StrCat(
          "line ", number, " is not a name and a token of at least ",
          kMinTokenLength, " characters"));
    }
    if (!FitsInHeader(words[1])) {
      return absl::InvalidArgumentError(
          absl::StrCat("line ", number, ": a token is at most ",
                       kMaxTokenLength, " characters of printable ASCII"));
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

}  // namespace loudmill
