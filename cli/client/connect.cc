#include "cli/client/connect.h"

#include <cstdint>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "service/scheduler/cpu_quota.h"

namespace loudmill::cli {
namespace {

bool HasHostAndPort(absl::string_view address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  return colon != address.npos && colon > 0 &&
         absl::SimpleAtoi(address.substr(colon + 1), &port) && port > 0 &&
         port <= UINT16_MAX && !absl::StartsWith(address, "http://") &&
         !absl::StartsWith(address, "https://");
}

}  // namespace

std::vector<Flag> ServerFlags() { return {kServerFlag}; }

absl::StatusOr<Client> Connect(const Arguments& arguments) {
  if (!arguments.Has(kServerFlag)) {
    return Client::InProcess(CallsAtOnce(arguments));
  }
  const std::string address = arguments.Text(kServerFlag);
  if (!HasHostAndPort(address)) {
    return UsageError(
        absl::StrCat("--server takes HOST:PORT, not \"", address, "\""));
  }
  return Client::ToDaemon(address);
}

size_t CallsAtOnce(const Arguments& arguments) {
  if (arguments.Has(kJobsFlag)) return *arguments.Integer(kJobsFlag);
  return arguments.Has(kServerFlag) ? 4 : DefaultThreadCount();
}

}  // namespace loudmill::cli
