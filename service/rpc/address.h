#ifndef SERVICE_RPC_ADDRESS_H_
#define SERVICE_RPC_ADDRESS_H_

#include <cstdint>
#include <optional>

#include "absl/strings/string_view.h"

namespace loudmill {

// Nothing unless `address` has the form HOST:PORT.
std::optional<uint16_t> PortOf(absl::string_view address);

// All before the port.
absl::string_view HostOf(absl::string_view address);

// Whether `address`, a HOST:PORT, can be reached from this machine only.
bool IsLoopback(absl::string_view address);

}  // namespace loudmill

#endif  // SERVICE_RPC_ADDRESS_H_
