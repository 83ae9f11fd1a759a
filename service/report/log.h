// The daemon's log: one line an event, on standard error.

#ifndef SERVICE_REPORT_LOG_H_
#define SERVICE_REPORT_LOG_H_

#include <initializer_list>
#include <string>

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

// A line without its time and level: `event name=value`, or the members of a
// JSON object. No value can end the line, pass for another field or steer a
// terminal.
std::string FormatLogEvent(LogFormat format, absl::string_view event,
                           LogFields fields);

}  // namespace loudmill

#endif  // SERVICE_REPORT_LOG_H_
