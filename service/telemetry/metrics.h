#ifndef SERVICE_TELEMETRY_METRICS_H_
#define SERVICE_TELEMETRY_METRICS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill {

// What Prometheus reads. Only a channel's name is a client's text, and those
// are bounded. Any thread may call.
class Metrics {
 public:
  struct EndedJob {
    absl::string_view kind;
    absl::StatusCode code;
    double waited_seconds;
    double run_seconds;
  };

  // Loudness is as heard. A figure that is absent has no sample.
  struct ChannelGauges {
    std::string name = {};
    std::optional<double> momentary_lufs = {};
    std::optional<double> short_term_lufs = {};
    std::optional<double> window_lufs = {};
    std::optional<double> true_peak_dbtp = {};
    std::map<std::string, bool> alarms = {};  // Whether each rule's is raised.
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
    std::vector<ChannelGauges> channels = {};
  };

  Metrics();
  ~Metrics();

  void CountJob(const EndedJob& job);
  void CountAudio(absl::string_view kind, absl::string_view codec,
                  double seconds);

  void CountVerdict(absl::string_view kind, bool passed);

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
