#ifndef SERVICE_TELEMETRY_METRICS_H_
#define SERVICE_TELEMETRY_METRICS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill {

// What Prometheus reads. No label holds a client's text. Any thread may call.
class Metrics {
 public:
  struct EndedJob {
    absl::string_view kind;
    absl::StatusCode code;
    double waited_seconds;
    double run_seconds;
  };

  // How things stand when they are asked for.
  struct Gauges {
    uint64_t threads = 0;
    uint64_t running_jobs = 0;
    uint64_t stalled_jobs = 0;  // Of those.
    uint64_t queued_jobs = 0;
    uint64_t live_streams = 0;
    uint64_t spool_bytes = 0;
    // Of all daemons. Absent without a queue, and while it is away.
    std::optional<uint64_t> waiting_stored_jobs = {};
    std::optional<uint64_t> taken_stored_jobs = {};
  };

  Metrics();
  ~Metrics();

  void CountJob(const EndedJob& job);
  void CountAudio(absl::string_view kind, absl::string_view codec,
                  double seconds);

  // For one that no thread ran: refused, or given up.
  void CountFailure(absl::StatusCode code);

  // In Prometheus's text format.
  std::string ToText(const Gauges& gauges) const;

 private:
  struct Families;
  std::unique_ptr<Families> families_;
};

}  // namespace loudmill

#endif  // SERVICE_TELEMETRY_METRICS_H_
