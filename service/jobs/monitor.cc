#include "service/jobs/monitor.h"

#include "audio/status.h"
#include "media/monitor.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/media_protos.h"
#include "service/jobs/metering_protos.h"
#include "service/jobs/profiles.h"

namespace loudmill {
namespace {

v1::MonitorResponse ToResponse(const MonitorUpdate& update,
                               const std::optional<Profile>& profile) {
  v1::MonitorResponse response;
  if (update.reading) *response.mutable_reading() = ToProto(*update.reading);
  *response.mutable_loudness() = ToProto(update.figures);
  if (update.audio) *response.mutable_audio() = ToProto(*update.audio);
  response.mutable_warnings()->Assign(update.warnings.begin(),
                                      update.warnings.end());
  response.set_damaged(update.damaged);
  response.set_service(update.service);
  response.set_service_name(update.service_name);
  if (!profile) return response;
  for (const Alarm& alarm : update.alarms)
    *response.add_alarms() = ToProto(alarm);
  for (const JudgedBreak& judged : update.breaks)
    *response.add_segments() = ToProto(*profile, judged);
  if (update.window_lufs)
    response.set_window_lufs(RoundFigure(*update.window_lufs));
  response.set_heard_gain_db(RoundFigure(update.heard_gain_db));
  return response;
}

}  // namespace

v1::Alarm ToProto(const Alarm& alarm) {
  v1::Alarm proto;
  proto.set_rule(alarm.rule);
  proto.set_state(alarm.state == Alarm::State::kRaised ? v1::Alarm::RAISED
                                                       : v1::Alarm::CLEARED);
  proto.set_time_seconds(RoundFigure(alarm.time_seconds));
  proto.set_message(alarm.message);
  if (alarm.measured) proto.set_measured(RoundFigure(*alarm.measured));
  if (alarm.limit) proto.set_limit(RoundFigure(*alarm.limit));
  proto.set_unit(alarm.unit);
  return proto;
}

v1::CheckedSegment ToProto(const Profile& profile, const JudgedBreak& judged) {
  v1::CheckedSegment proto;
  *proto.mutable_segment() = ToProto(judged.segment);
  *proto.mutable_loudness() = ToProto(judged.figures);
  *proto.mutable_compliance() = ToProto(profile, judged.judgement);
  return proto;
}

absl::Status RunMonitor(
    const v1::MonitorRequest& request, JobContext& context,
    absl::FunctionRef<absl::Status(const v1::MonitorResponse&)> send) {
  MonitorOptions options = {.input = FromProto(request.media()),
                            .selection = FromProto(request.selection()),
                            .all_services = request.all_services(),
                            .watch = {.dialogue = request.dialogue()}};
  if (!request.profile().empty() || request.has_profile_text()) {
    ASSIGN_OR_RETURN(options.watch.profile, RequestedProfile(request));
  }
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
    return send(ToResponse(update, options.watch.profile));
  });
}

}  // namespace loudmill
