#ifndef MEDIA_MONITOR_H_
#define MEDIA_MONITOR_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "analysis/figures.h"
#include "media/job_context.h"
#include "media/read/audio_tally.h"
#include "media/read/raw_pcm_source.h"
#include "media/read/selection.h"

namespace loudmill {

struct MonitorOptions {
  MediaInput input = {};
  Selection selection = {};
  std::optional<RawPcm> raw_pcm = {};  // Absent: found by content.
  bool dialogue = false;
};

// What has happened since the last update.
struct MonitorUpdate {
  std::optional<Reading> reading = {};  // Absent in the last.
  LoudnessFigures figures = {};         // Of everything so far.
  // In the first, when it changes, and with its length in the last.
  std::optional<AudioDescription> audio = {};
  std::vector<std::string> warnings = {};
  bool damaged = false;
};

using MonitorSink = absl::FunctionRef<absl::Status(const MonitorUpdate&)>;

// Calls `send` for every 100 ms of audio, and once more at the end.
absl::Status Monitor(const MonitorOptions& options, JobContext& context,
                     MonitorSink send);

}  // namespace loudmill

#endif  // MEDIA_MONITOR_H_
