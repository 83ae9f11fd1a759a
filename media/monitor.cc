#include "media/monitor.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "analysis/meter.h"
#include "audio/status.h"
#include "media/read/programme.h"

namespace loudmill {
namespace {

struct LiveInput {
  BlockSource& source;
  absl::FunctionRef<std::string()> codec_name;
  absl::FunctionRef<std::vector<std::string>()> warnings;
};

class LiveMeter {
 public:
  LiveMeter(const MonitorOptions& options, const LiveInput& input,
            MonitorSink send)
      : input_(input),
        send_(send),
        meter_({.origin_seconds = options.selection.start_seconds,
                .dialogue = options.dialogue,
                .on_reading = [this](const Reading& reading) {
                  Report(reading);
                }}) {}

  absl::Status Run(JobContext& context) {
    for (;;) {
      RETURN_IF_ERROR(context.CheckWanted());
      ASSIGN_OR_RETURN(const AudioBlock block, input_.source.Next());
      if (block.empty()) break;
      if (*block.format != format_) {
        format_ = *block.format;
        Describe();
      }
      if (block.damaged) next_.damaged = true;
      frames_ += block.frames;
      RETURN_IF_ERROR(meter_.Add(block));
      meter_.CatchUp();
      RETURN_IF_ERROR(sent_);
    }
    meter_.Finish();
    Describe();
    next_.audio->frames = frames_;
    next_.audio->duration_seconds = meter_.elapsed_seconds();
    Report(std::nullopt);
    return sent_;
  }

 private:
  void Describe() { next_.audio = {input_.codec_name(), format_}; }

  void Report(const std::optional<Reading>& reading) {
    if (!sent_.ok()) return;
    next_.reading = reading;
    next_.figures = meter_.measurement().Figures();
    std::vector<std::string> warnings = input_.warnings();
    for (const std::string& warning : warnings) {
      if (std::count(warned_.begin(), warned_.end(), warning) == 0) {
        next_.warnings.push_back(warning);
      }
    }
    warned_ = std::move(warnings);
    sent_ = send_(next_);
    next_ = {};
  }

  const LiveInput& input_;
  MonitorSink send_;
  Meter meter_;
  AudioFormat format_;
  uint64_t frames_ = 0;
  MonitorUpdate next_;
  std::vector<std::string> warned_;
  absl::Status sent_;
};

absl::Status MonitorRawPcm(const MonitorOptions& options, JobContext& context,
                           MonitorSink send) {
  if (options.selection != Selection{}) {
    return absl::InvalidArgumentError(
        "a selection cannot be made from bare samples");
  }
  ASSIGN_OR_RETURN(const auto bytes, context.OpenInput(options.input));
  ASSIGN_OR_RETURN(const auto pcm,
                   RawPcmSource::Open(*options.raw_pcm, *bytes));
  const auto warnings = [&]() -> std::vector<std::string> {
    if (pcm->spare_bytes() == 0) return {};
    return {absl::StrCat("the stream ends ", pcm->spare_bytes(),
                         " bytes into a frame")};
  };
  return LiveMeter(options, {*pcm, [] { return std::string("pcm"); }, warnings},
                   send)
      .Run(context);
}

absl::Status MonitorMedia(const MonitorOptions& options, JobContext& context,
                          MonitorSink send) {
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(options.input, options.selection, context));
  return LiveMeter(
             options,
             {*programme, [&] { return programme->decoder().codec_name(); },
              [&] { return programme->notes().warnings; }},
             send)
      .Run(context);
}

}  // namespace

absl::Status Monitor(const MonitorOptions& options, JobContext& context,
                     MonitorSink send) {
  return At(options.input.display_name(),
            options.raw_pcm ? MonitorRawPcm(options, context, send)
                            : MonitorMedia(options, context, send));
}

}  // namespace loudmill
