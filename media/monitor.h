#ifndef MEDIA_MONITOR_H_
#define MEDIA_MONITOR_H_

#include <optional>

#include "absl/status/status.h"
#include "media/job_context.h"
#include "media/live/watcher.h"
#include "media/read/raw_pcm_source.h"
#include "media/read/selection.h"

namespace loudmill {

struct MonitorOptions {
  MediaInput input = {};
  Selection selection = {};
  std::optional<RawPcm> raw_pcm = {};  // Absent: found by content.
  bool all_services = false;           // Of a feed, each by itself.
  // Waits even for a source that cannot be opened, and takes an end for a loss.
  bool persists = false;
  WatchOptions watch = {};
};

// Calls `send` for every 100 ms of audio, and once more at the end, from one
// thread at a time. A live source has no end: it is opened again whenever it is
// lost, and the time between is damaged silence.
absl::Status Monitor(const MonitorOptions& options, JobContext& context,
                     MonitorSink send);

}  // namespace loudmill

#endif  // MEDIA_MONITOR_H_
