#include "service/jobs/monitor.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "analysis/meter.h"
#include "audio/status.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/audio_tally.h"
#include "service/jobs/programme.h"
#include "service/jobs/raw_pcm_source.h"

namespace loudmill {
namespace {

using Send = absl::FunctionRef<absl::Status(const v1::MonitorResponse&)>;

struct LiveInput {
  BlockSource& source;
  absl::FunctionRef<std::string()> codec_name;
  absl::FunctionRef<std::vector<std::string>()> warnings;
};

class LiveMeter {
 public:
  LiveMeter(const v1::MonitorRequest& request, const LiveInput& input,
            Send send)
      : input_(input),
        send_(send),
        meter_({.origin_seconds = request.selection().start_seconds(),
                .dialogue = request.dialogue(),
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
      if (block.damaged) next_.set_damaged(true);
      frames_ += block.frames;
      RETURN_IF_ERROR(meter_.Add(block));
      meter_.CatchUp();
      RETURN_IF_ERROR(sent_);
    }
    meter_.Finish();
    Describe();
    DescribeLength(frames_, meter_.elapsed_seconds(), *next_.mutable_audio());
    Report(std::nullopt);
    return sent_;
  }

 private:
  void Describe() {
    DescribeFormat(input_.codec_name(), format_, *next_.mutable_audio());
  }

  void Report(const std::optional<Reading>& reading) {
    if (!sent_.ok()) return;
    if (reading) *next_.mutable_reading() = ToProto(*reading);
    *next_.mutable_loudness() = ToProto(meter_.measurement().Figures());
    std::vector<std::string> warnings = input_.warnings();
    for (const std::string& warning : warnings) {
      if (std::count(warned_.begin(), warned_.end(), warning) == 0) {
        next_.add_warnings(warning);
      }
    }
    warned_ = std::move(warnings);
    sent_ = send_(next_);
    next_.Clear();
  }

  const LiveInput& input_;
  Send send_;
  Meter meter_;
  AudioFormat format_;
  uint64_t frames_ = 0;
  v1::MonitorResponse next_;
  std::vector<std::string> warned_;
  absl::Status sent_;
};

absl::Status MonitorRawPcm(const v1::MonitorRequest& request,
                           JobContext& context, Send send) {
  if (request.selection().ByteSizeLong() > 0) {
    return absl::InvalidArgumentError(
        "a selection cannot be made from bare samples");
  }
  ASSIGN_OR_RETURN(const auto bytes, context.OpenInput(request.media()));
  ASSIGN_OR_RETURN(const auto pcm,
                   RawPcmSource::Open(request.raw_pcm(), *bytes));
  const auto warnings = [&]() -> std::vector<std::string> {
    if (pcm->spare_bytes() == 0) return {};
    return {absl::StrCat("the stream ends ", pcm->spare_bytes(),
                         " bytes into a frame")};
  };
  return LiveMeter(request, {*pcm, [] { return std::string("pcm"); }, warnings},
                   send)
      .Run(context);
}

absl::Status MonitorMedia(const v1::MonitorRequest& request,
                          JobContext& context, Send send) {
  ASSIGN_OR_RETURN(
      const auto programme,
      Programme::Open(request.media(), request.selection(), context));
  return LiveMeter(
             request,
             {*programme, [&] { return programme->decoder().codec_name(); },
              [&] { return programme->notes().warnings; }},
             send)
      .Run(context);
}

}  // namespace

absl::Status RunMonitor(const v1::MonitorRequest& request, JobContext& context,
                        Send send) {
  return At(InputName(request.media()),
            request.has_raw_pcm() ? MonitorRawPcm(request, context, send)
                                  : MonitorMedia(request, context, send));
}

}  // namespace loudmill
