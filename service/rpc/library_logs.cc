#include "service/rpc/library_logs.h"

#include <atomic>
#include <mutex>
#include <string>

#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"
#include "service/telemetry/log.h"

namespace loudmill {
namespace {

std::atomic<LogLevel> error_level = LogLevel::kDebug;

void LogForGrpc(gpr_log_func_args* line) {
  Log(line->severity == GPR_LOG_SEVERITY_ERROR ? error_level.load()
                                               : LogLevel::kDebug,
      "gRPC says", {{"message", line->message}});
}

void LogForProtobuf(google::protobuf::LogLevel /*level*/, const char* /*file*/,
                    int /*line*/, const std::string& message) {
  Log(error_level, "Protobuf says", {{"message", message}});
}

}  // namespace

void CaptureLibraryLogs(bool warns) {
  error_level = warns ? LogLevel::kWarning : LogLevel::kDebug;
  static std::once_flag once;  // SetLogHandler() is not thread-safe.
  std::call_once(once, [] {
    gpr_set_log_function(LogForGrpc);
    google::protobuf::SetLogHandler(LogForProtobuf);
  });
}

}  // namespace loudmill
