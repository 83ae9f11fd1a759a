#include "service/rpc/jobs_service.h"

#include <string>

#include "audio/status.h"
#include "service/farm/queries.h"
#include "service/farm/submit.h"
#include "service/rpc/method.h"

namespace loudmill {
namespace {

template <typename Request>
absl::StatusOr<Request> ReceiveRequest(const Farm* farm, ServerCall& call) {
  if (farm == nullptr) {
    return absl::FailedPreconditionError(
        "this daemon stores no jobs: it has neither --state nor --queue");
  }
  Request request;
  RETURN_IF_ERROR(call.Receive(request).status());
  return request;
}

template <typename Request, typename Response>
Answer Unary(Farm* farm,
             absl::StatusOr<Response> (*answer)(Farm&, const std::string&,
                                                const Request&)) {
  return [farm, answer](ServerCall& call, auto /*waited*/) -> absl::Status {
    ASSIGN_OR_RETURN(const auto request, ReceiveRequest<Request>(farm, call));
    ASSIGN_OR_RETURN(const Response response,
                     answer(*farm, call.client(), request));
    return call.Send(response);
  };
}

Answer Watch(Farm* farm) {
  return [farm](ServerCall& call, auto /*waited*/) -> absl::Status {
    ASSIGN_OR_RETURN(const auto request,
                     ReceiveRequest<v1::WatchJobsRequest>(farm, call));
    return WatchJobs(*farm, call, request);
  };
}

}  // namespace

std::vector<Method> JobsService::Methods() {
  return {
      QueuedMethod("Jobs/SubmitJobs", query_pool_, metrics_,
                   Unary(farm_, SubmitJobs)),
      QueuedMethod("Jobs/GetJob", query_pool_, metrics_, Unary(farm_, GetJob)),
      QueuedMethod("Jobs/ListJobs", query_pool_, metrics_,
                   Unary(farm_, ListJobs)),
      QueuedMethod("Jobs/CancelJobs", query_pool_, metrics_,
                   Unary(farm_, CancelJobs)),
      QueuedMethod("Jobs/WatchJobs", watch_pool_, metrics_, Watch(farm_)),
  };
}

}  // namespace loudmill
