#include "service/testing/fake_jobs.h"

#include <new>
#include <string>

#include "audio/status.h"
#include "proto/decode.pb.h"
#include "proto/measure.pb.h"
#include "service/testing/waiting.h"

namespace loudmill {
namespace {

FakeJobs* jobs = nullptr;

absl::StatusOr<std::string> ReadAll(const v1::Media& media,
                                    JobContext& context) {
  ASSIGN_OR_RETURN(const auto source, context.OpenInput(media));
  ASSIGN_OR_RETURN(const uint64_t size, source->AwaitSize());
  ASSIGN_OR_RETURN(const auto bytes, source->ReadBytes(0, size));
  return std::string(bytes.begin(), bytes.end());
}

absl::StatusOr<v1::MeasureResponse> Measure(const v1::MeasureRequest& request,
                                            JobContext& context) {
  const std::string& name = request.media().name();
  v1::MeasureResponse response;
  response.set_input(name);
  if (name == "early") return response;
  if (name == "throw") throw std::bad_alloc();
  if (name == "hold" && !Eventually([&] {
        return jobs->released || !context.CheckWanted().ok();
      })) {
    return absl::InternalError("never released");
  }
  RETURN_IF_ERROR(context.CheckWanted());
  absl::StatusOr<std::string> text = ReadAll(request.media(), context);
  RETURN_IF_ERROR(At(name, text.status()));
  response.add_warnings(*text);
  return response;
}

absl::Status Decode(
    const v1::DecodeRequest& /*request*/, JobContext& /*context*/,
    absl::FunctionRef<absl::Status(const v1::DecodeResponse&)> send) {
  v1::DecodeResponse response;
  response.set_pcm(std::string(256 << 10, 'x'));
  for (;; ++jobs->messages_sent) RETURN_IF_ERROR(send(response));
}

JobKind Observed(JobKind kind) {
  kind.run = [run = kind.run](const Message& request, JobContext& context,
                              JobKind::Send send) {
    ++jobs->started;
    absl::Status status = run(request, context, send);
    jobs->last_code = status.code();
    ++jobs->ended;
    return status;
  };
  return kind;
}

}  // namespace

FakeJobs::FakeJobs() { jobs = this; }

std::span<const JobKind> FakeJobs::kinds() {
  static const JobKind kKinds[] = {
      Observed(MakeJobKind("Decode", Decode)),
      Observed(MakeJobKind("Measure", Measure)),
  };
  return kKinds;
}

}  // namespace loudmill
