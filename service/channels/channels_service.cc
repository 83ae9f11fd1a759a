#include "service/channels/channels_service.h"

#include <utility>

#include "absl/time/clock.h"
#include "audio/status.h"
#include "report/units.h"
#include "service/channels/past.h"
#include "service/channels/station.h"

namespace loudmill {
namespace {

constexpr absl::Duration kWatchPeriod = absl::Milliseconds(200);

absl::StatusOr<v1::Channel> Get(Station& station, const std::string& name) {
  RETURN_IF_ERROR(station.Find(name).status());
  for (v1::Channel& channel : station.List()) {
    if (channel.name() == name) return std::move(channel);
  }
  return absl::UnavailableError("this daemon has yet to learn of the channel");
}

absl::StatusOr<v1::Channel> CreateChannel(
    Station& station, Requester& /*requester*/,
    const v1::CreateChannelRequest& request) {
  RETURN_IF_ERROR(station.Create(request.channel()));
  return Get(station, request.channel().name());
}

absl::StatusOr<v1::DeleteChannelResponse> DeleteChannel(
    Station& station, Requester& /*requester*/,
    const v1::DeleteChannelRequest& request) {
  RETURN_IF_ERROR(station.Delete(request.name()));
  return v1::DeleteChannelResponse();
}

absl::StatusOr<v1::Channel> GetChannel(Station& station,
                                       Requester& /*requester*/,
                                       const v1::GetChannelRequest& request) {
  return Get(station, request.name());
}

absl::StatusOr<v1::ListChannelsResponse> ListChannels(
    Station& station, Requester& /*requester*/,
    const v1::ListChannelsRequest& /*request*/) {
  v1::ListChannelsResponse response;
  for (v1::Channel& channel : station.List())
    *response.add_channels() = std::move(channel);
  return response;
}

// It ends only in an error.
absl::StatusOr<v1::ListChannelsResponse> WatchChannels(
    Station& station, Requester& requester,
    const v1::ListChannelsRequest& request) {
  for (;; absl::SleepFor(kWatchPeriod)) {
    ASSIGN_OR_RETURN(const auto list,
                     ListChannels(station, requester, request));
    RETURN_IF_ERROR(requester.Send(list));
  }
}

template <typename Request, typename Response>
Answer AnswerWith(Station* station,
                  absl::StatusOr<Response> (*answer)(Station&, Requester&,
                                                     const Request&)) {
  return [station, answer](ServerCall& call, auto /*waited*/) -> absl::Status {
    if (station == nullptr) {
      return absl::FailedPreconditionError(
          "this daemon keeps no channels: it has neither --state nor --queue");
    }
    Request request;
    RETURN_IF_ERROR(call.Receive(request).status());
    ASSIGN_OR_RETURN(const Response response, answer(*station, call, request));
    return call.Send(response);
  };
}

}  // namespace

std::vector<Method> ChannelsService::Methods() {
  const auto method = [&](const std::string& name, Scheduler& pool,
                          auto answer) {
    return QueuedMethod("Channels/" + name, pool, metrics_,
                        AnswerWith(station_, answer));
  };
  return {method("CreateChannel", clerks_, CreateChannel),
          method("DeleteChannel", clerks_, DeleteChannel),
          method("GetChannel", clerks_, GetChannel),
          method("ListChannels", clerks_, ListChannels),
          method("WatchChannels", watchers_, WatchChannels),
          method("GetChannelHistory", readers_, GetChannelHistory),
          method("GetChannelReport", readers_, GetChannelReport)};
}

std::vector<Metrics::ChannelGauges> ChannelsService::Gauges() const {
  std::vector<Metrics::ChannelGauges> all;
  if (station_ == nullptr) return all;
  for (const v1::Channel& channel : station_->ListOwn()) {
    const v1::ChannelStatus& status = channel.status();
    Metrics::ChannelGauges& gauges = all.emplace_back();
    gauges = {channel.name(), OPTIONAL_FIELD(status.reading(), momentary_lufs),
              OPTIONAL_FIELD(status.reading(), short_term_lufs),
              OPTIONAL_FIELD(status, window_lufs),
              OPTIONAL_FIELD(status.reading(), true_peak_dbtp)};
    for (const absl::string_view rule : AlarmRules())
      gauges.alarms[std::string(rule)] = false;
    for (const v1::Alarm& alarm : status.alarms())
      gauges.alarms[alarm.rule()] = true;
  }
  return all;
}

}  // namespace loudmill
