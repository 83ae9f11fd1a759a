#ifndef MEDIA_MEASURE_H_
#define MEDIA_MEASURE_H_

#include <optional>

#include "absl/status/statusor.h"
#include "audio/channel_layout.h"
#include "container/mp4/box.h"
#include "media/job_context.h"
#include "media/measure_programme.h"
#include "media/read/each_programme.h"

namespace loudmill {

struct MeasureOptions {
  MediaInput input = {};
  Selection selection = {};
  Metering metering = {};
  Listening listening = {};
};

struct MeasureResult {
  MeasuredProgramme measured;
  // Loudness, channel and DRC boxes, back to back. They describe the plain
  // signal, so there are none for what a listener hears.
  std::optional<mp4::Bytes> boxes;
  ChannelLayout coded_layout;  // The decoder's order, which boxes refer to.
};

absl::StatusOr<ProgrammeOutcomes<MeasureResult>> Measure(
    const MeasureOptions& options, JobContext& context);

}  // namespace loudmill

#endif  // MEDIA_MEASURE_H_
