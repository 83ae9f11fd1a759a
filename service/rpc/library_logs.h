#ifndef SERVICE_RPC_LIBRARY_LOGS_H_
#define SERVICE_RPC_LIBRARY_LOGS_H_

namespace loudmill {

// Takes what gRPC and Protobuf would print to standard error into our log,
// which is silent in a process that has not started it. Their errors are
// warnings if `warns`; without, they are for debugging, as when a status tells
// the same.
void CaptureLibraryLogs(bool warns);

}  // namespace loudmill

#endif  // SERVICE_RPC_LIBRARY_LOGS_H_
