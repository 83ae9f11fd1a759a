// Turns a job on one programme into a job on all that a selection names.

#ifndef SERVICE_JOBS_EACH_PROGRAMME_H_
#define SERVICE_JOBS_EACH_PROGRAMME_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/status.h"
#include "proto/selection.pb.h"
#include "service/jobs/input_bytes.h"
#include "service/jobs/media_file.h"

namespace loudmill {

bool SelectsSeveral(const v1::Selection& selection);

// A selection for each programme of `selection`.
absl::StatusOr<std::vector<v1::Selection>> SplitSelection(
    const v1::Media& media, const v1::Selection& selection,
    JobContext& context);

// `run_one(request, context)` if the request selects one programme. Otherwise a
// response whose `programmes` has a result or an error for each; the job itself
// fails only if they all do.
template <typename Request, typename RunOne>
auto ForEachProgramme(const Request& request, JobContext& context,
                      RunOne run_one) -> decltype(run_one(request, context)) {
  if (!SelectsSeveral(request.selection())) return run_one(request, context);
  RereadingContext rereading(context);
  ASSIGN_OR_RETURN(const auto selections,
                   NamingInput(request.media(),
                               SplitSelection(request.media(),
                                              request.selection(), rereading)));
  typename decltype(run_one(request, context))::value_type response;
  response.set_input(InputName(request.media()));
  absl::Status first_error;
  bool any_succeeded = false;
  Request single = request;
  for (const v1::Selection& selection : selections) {
    *single.mutable_selection() = selection;
    auto result = run_one(single, rereading);
    RETURN_IF_ERROR(context.CheckWanted());
    auto& listed = *response.add_programmes();
    if (result.ok()) {
      listed = *std::move(result);
      any_succeeded = true;
      continue;
    }
    first_error.Update(result.status());
    listed.set_input(response.input());
    if (selection.track() != 0) {
      listed.mutable_audio()->add_tracks(selection.track());
    }
    listed.mutable_error()->set_code(
        absl::StatusCodeToString(result.status().code()));
    listed.mutable_error()->set_message(std::string(result.status().message()));
  }
  if (!any_succeeded) return first_error;
  return response;
}

}  // namespace loudmill

#endif  // SERVICE_JOBS_EACH_PROGRAMME_H_
