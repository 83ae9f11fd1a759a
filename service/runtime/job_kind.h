#ifndef SERVICE_RUNTIME_JOB_KIND_H_
#define SERVICE_RUNTIME_JOB_KIND_H_

#include <functional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/status.h"
#include "google/protobuf/message.h"
#include "media/job_context.h"

namespace loudmill {

using google::protobuf::Message;

// One RPC of the Loudmill service, with its types erased so that one handler
// serves them all. The handler finds uploads in the request's `Chunk` field.
struct JobKind {
  using Send = absl::FunctionRef<absl::Status(const Message&)>;

  // Whether an output may replace the job's input, and whether a stored job
  // that has done so may be run again on its own product.
  enum class InPlace { kNever, kOnce, kRepeatable };

  absl::string_view method;  // "Measure".
  const Message* request_prototype;
  const Message* response_prototype;
  std::function<absl::Status(const Message& request, JobContext&, Send)> run;
  bool is_live = false;
  InPlace in_place = InPlace::kOnce;
};

// Marks a job that runs at the pace of a live source, for as long as that
// lasts. Such jobs have threads of their own, so that they stop no others.
inline JobKind Live(JobKind kind) {
  kind.is_live = true;
  return kind;
}

inline JobKind WithInPlace(JobKind::InPlace in_place, JobKind kind) {
  kind.in_place = in_place;
  return kind;
}

// A job that returns its one response.
template <typename Request, typename Response>
JobKind MakeJobKind(absl::string_view method,
                    absl::StatusOr<Response> (*run)(const Request&,
                                                    JobContext&)) {
  return {method, &Request::default_instance(), &Response::default_instance(),
          [run](const Message& request, JobContext& context,
                JobKind::Send send) -> absl::Status {
            ASSIGN_OR_RETURN(
                const Response response,
                run(static_cast<const Request&>(request), context));
            return send(response);
          }};
}

// A job that sends a stream of responses.
template <typename Request, typename Response>
JobKind MakeJobKind(
    absl::string_view method,
    absl::Status (*run)(const Request&, JobContext&,
                        absl::FunctionRef<absl::Status(const Response&)>)) {
  return {
      method, &Request::default_instance(), &Response::default_instance(),
      [run](const Message& request, JobContext& context, JobKind::Send send) {
        return run(static_cast<const Request&>(request), context, send);
      }};
}

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_JOB_KIND_H_
