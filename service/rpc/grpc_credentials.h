#ifndef SERVICE_RPC_GRPC_CREDENTIALS_H_
#define SERVICE_RPC_GRPC_CREDENTIALS_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_context.h"
#include "service/rpc/access.h"

namespace loudmill {

// With these, gRPC itself refuses every call that `access` does not know,
// reflection included and health checks excepted.
std::shared_ptr<grpc::ServerCredentials> ServerCredentials(
    const Access& access);

absl::StatusOr<std::string> IdentifyClient(const Access& access,
                                           const grpc::ServerContext& context);

}  // namespace loudmill

#endif  // SERVICE_RPC_GRPC_CREDENTIALS_H_
