// Answers about a past range of a channel, from its history.

#ifndef SERVICE_CHANNELS_PAST_H_
#define SERVICE_CHANNELS_PAST_H_

#include "absl/status/statusor.h"
#include "proto/channels.pb.h"
#include "service/channels/station.h"
#include "service/runtime/requester.h"

namespace loudmill {

absl::StatusOr<v1::ChannelHistory> GetChannelHistory(
    Station& station, Requester& requester,
    const v1::GetChannelHistoryRequest& request);

absl::StatusOr<v1::CheckResponse> GetChannelReport(
    Station& station, Requester& requester,
    const v1::GetChannelReportRequest& request);

}  // namespace loudmill

#endif  // SERVICE_CHANNELS_PAST_H_
