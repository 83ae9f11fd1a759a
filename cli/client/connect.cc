#include "cli/client/connect.h"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "cli/client/flag_values.h"
#include "service/rpc/address.h"
#include "service/runtime/cpu_quota.h"

namespace loudmill::cli {
namespace {

constexpr Flag kTls = {
    .name = "tls",
    .help = "Reach the daemon over TLS, trusting the system's authorities."};
constexpr Flag kTlsCa = {
    .name = "tls-ca",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Use TLS, and trust the authorities in this PEM file."};
constexpr Flag kTlsCert = {
    .name = "tls-cert",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Use TLS, and show this PEM client certificate."};
constexpr Flag kTlsKey = {.name = "tls-key",
                          .type = Flag::kFile,
                          .value = "FILE",
                          .help = "That certificate's private key."};
constexpr Flag kTokenFile = {.name = "token-file",
                             .type = Flag::kFile,
                             .value = "FILE",
                             .help =
                                 "Send the bearer token in this file, or else "
                                 "the one in LOUDMILL_TOKEN. Needs TLS."};

bool HasHostAndPort(absl::string_view address) {
  return PortOf(address).value_or(0) > 0 &&
         !absl::StartsWith(address, "http://") &&
         !absl::StartsWith(address, "https://");
}

// Empty if the flag is not given.
absl::StatusOr<std::string> ReadNamedFile(const Arguments& arguments,
                                          const Flag& flag) {
  if (!arguments.Has(flag)) return "";
  const std::string path = arguments.Text(flag);
  ASSIGN_OR_RETURN(std::string text, ReadFileOfFlag(flag, path));
  if (!absl::StripAsciiWhitespace(text).empty()) return text;
  return UsageError(
      absl::StrCat("--", flag.name, " ", path, ": the file is empty"));
}

// The errors never quote it.
absl::StatusOr<std::string> ReadToken(const Arguments& arguments,
                                      bool uses_tls) {
  if (!uses_tls) {
    if (!arguments.Has(kTokenFile)) return "";
    return UsageError("a token is sent only over TLS; add --tls or --tls-ca");
  }
  ASSIGN_OR_RETURN(std::string token, ReadNamedFile(arguments, kTokenFile));
  if (const char* variable = std::getenv("LOUDMILL_TOKEN");
      token.empty() && variable) {
    token = variable;
  }
  absl::StripAsciiWhitespace(&token);
  if (!std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
    return UsageError("a token is one word of printable ASCII");
  }
  return token;
}

}  // namespace

std::vector<Flag> DaemonFlags() {
  return {kServerFlag, kTls, kTlsCa, kTlsCert, kTlsKey, kTokenFile};
}

std::vector<Flag> ServerFlags() {
  std::vector<Flag> flags = DaemonFlags();
  flags.insert(flags.begin(), kLimitFlag);
  return flags;
}

absl::StatusOr<Client> Connect(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const InputLimits limits, ReadLimits(arguments));
  if (!arguments.Has(kServerFlag)) {
    for (const Flag& flag : DaemonFlags()) {
      if (arguments.Has(flag))
        return UsageError(absl::StrCat("--", flag.name, " needs --server"));
    }
    return Client::InProcess(CallsAtOnce(arguments), limits);
  }
  const std::string address = arguments.Text(kServerFlag);
  if (!HasHostAndPort(address)) {
    return UsageError(
        absl::StrCat("--server takes HOST:PORT, not \"", address, "\""));
  }
  if (arguments.Has(kTlsCert) != arguments.Has(kTlsKey)) {
    return UsageError("--tls-cert and --tls-key go together");
  }
  RemoteDaemon daemon = {.address = address,
                         .uses_tls = arguments.Has(kTls) ||
                                     arguments.Has(kTlsCa) ||
                                     arguments.Has(kTlsCert)};
  ASSIGN_OR_RETURN(daemon.authorities, ReadNamedFile(arguments, kTlsCa));
  ASSIGN_OR_RETURN(daemon.certificate, ReadNamedFile(arguments, kTlsCert));
  ASSIGN_OR_RETURN(daemon.key, ReadNamedFile(arguments, kTlsKey));
  ASSIGN_OR_RETURN(daemon.token, ReadToken(arguments, daemon.uses_tls));
  return Client::ToDaemon(daemon, limits);
}

size_t CallsAtOnce(const Arguments& arguments) {
  if (arguments.Has(kJobsFlag)) return *arguments.Integer(kJobsFlag);
  return arguments.Has(kServerFlag) ? 4 : DefaultThreadCount();
}

}  // namespace loudmill::cli
