#include "service/jobs/monitor.h"

#include "audio/status.h"
#include "media/monitor.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/media_protos.h"

namespace loudmill {
namespace {

v1::MonitorResponse ToProto(const MonitorUpdate& update) {
  v1::MonitorResponse response;
  if (update.reading) *response.mutable_reading() = ToProto(*update.reading);
  *response.mutable_loudness() = ToProto(update.figures);
  if (update.audio) *response.mutable_audio() = ToProto(*update.audio);
  response.mutable_warnings()->Assign(update.warnings.begin(),
                                      update.warnings.end());
  response.set_damaged(update.damaged);
  return response;
}

}  // namespace

absl::Status RunMonitor(
    const v1::MonitorRequest& request, JobContext& context,
    absl::FunctionRef<absl::Status(const v1::MonitorResponse&)> send) {
  MonitorOptions options = {.input = FromProto(request.media()),
                            .selection = FromProto(request.selection()),
                            .dialogue = request.dialogue()};
  if (request.has_raw_pcm()) {
    const v1::RawPcm& raw = request.raw_pcm();
    const auto format = FromProto(raw.sample_format());
    RETURN_IF_ERROR(At(options.input.display_name(), format.status()));
    options.raw_pcm = {raw.sample_rate(),
                       raw.channel_count(),
                       format->value_or(pcm::SampleFormat::kS16),
                       {raw.channels().begin(), raw.channels().end()}};
  }
  return Monitor(options, context, [&](const MonitorUpdate& update) {
    return send(ToProto(update));
  });
}

}  // namespace loudmill
