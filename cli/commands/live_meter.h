#ifndef CLI_COMMANDS_LIVE_METER_H_
#define CLI_COMMANDS_LIVE_METER_H_

#include <cstddef>
#include <string>

#include "proto/compliance.pb.h"
#include "proto/monitor.pb.h"

namespace loudmill::cli {

// Bars and figures that redraw in place on a terminal.
class LiveMeter {
 public:
  // Bars are coloured by `limits`.
  explicit LiveMeter(const v1::Limits& limits) : limits_(limits) {}

  // What to print to show `response`, over what was printed last.
  std::string Redraw(const v1::MonitorResponse& response, size_t columns);

 private:
  v1::Limits limits_;
  std::string audio_;
  v1::Reading reading_;
  size_t lines_shown_ = 0;
};

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_LIVE_METER_H_
