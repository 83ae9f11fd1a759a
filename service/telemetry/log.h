// The daemon's log: one line an event, on standard error.

#ifndef SERVICE_TELEMETRY_LOG_H_
#define SERVICE_TELEMETRY_LOG_H_

#include <initializer_list>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill {

enum class LogFormat { kText, kJson };
enum class LogLevel { kDebug, kInfo, kWarning, kError };

struct LogField {
  absl::string_view name;
  absl::string_view value;  // Anyone's text. A field that is empty is left out.
};
using LogFields = std::initializer_list<LogField>;

// Nothing is logged until this is called. Call it before starting threads.
void StartLog(LogFormat format, LogLevel least_level);

void Log(LogLevel level, absl::string_view event, LogFields fields = {});

// Logs when something that is tried again and again starts to fail, fails in a
// new way, or recovers. For one thread.
class ErrorChangeLog {
 public:
  explicit ErrorChangeLog(absl::string_view event) : event_(event) {}

  void Note(const absl::Status& status);

 private:
  absl::string_view event_;
  absl::Status last_;
};

// A line without its time and level: `event name=value`, or the members of a
// JSON object. No value can end the line, pass for another field or steer a
// terminal.
std::string FormatLogEvent(LogFormat format, absl::string_view event,
                           LogFields fields);

}  // namespace loudmill

#endif  // SERVICE_TELEMETRY_LOG_H_
