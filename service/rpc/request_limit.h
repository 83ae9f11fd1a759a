#ifndef SERVICE_RPC_REQUEST_LIMIT_H_
#define SERVICE_RPC_REQUEST_LIMIT_H_

#include <cstddef>

namespace loudmill {

// In one message to the service.
inline constexpr size_t kMaxRequestBytes = 4 << 20;

}  // namespace loudmill

#endif  // SERVICE_RPC_REQUEST_LIMIT_H_
