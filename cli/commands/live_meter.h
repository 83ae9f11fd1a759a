#ifndef CLI_COMMANDS_LIVE_METER_H_
#define CLI_COMMANDS_LIVE_METER_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "proto/compliance.pb.h"
#include "proto/monitor.pb.h"

namespace loudmill::cli {

// A line for each alarm and each break's verdict.
std::string EventLines(const v1::MonitorResponse& response);

// Its name, or else its number.
std::string ServiceOf(const v1::MonitorResponse& response);

// Bars and figures that redraw in place on a terminal.
class LiveMeter {
 public:
  // Bars are coloured by `limits`.
  explicit LiveMeter(const v1::Limits& limits) : limits_(limits) {}

  // What to print to show `response`, over what was printed last.
  std::string Redraw(const v1::MonitorResponse& response, size_t columns);
  // Likewise, with a line for each service of a multiplex.
  std::string RedrawServices(const v1::MonitorResponse& response);

 private:
  // The rules whose alarms are raised for the service of `response`.
  std::string Raised(const v1::MonitorResponse& response);
  std::string Replace(const v1::MonitorResponse& response,
                      const std::vector<std::string>& lines);

  std::map<uint32_t, std::set<std::string>> raised_;  // By service.
  std::map<uint32_t, std::string> service_lines_;
  v1::Limits limits_;
  std::string audio_;
  v1::Reading reading_;
  size_t lines_shown_ = 0;
};

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_LIVE_METER_H_
