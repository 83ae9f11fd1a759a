#include "service/testing/fake_jobs.h"

#include <new>
#include <string>

#include "audio/limits.h"
#include "audio/status.h"
#include "proto/decode.pb.h"
#include "proto/measure.pb.h"
#include "proto/tag.pb.h"
#include "service/jobs/media_protos.h"
#include "service/testing/waiting.h"
#include "storage/descriptor.h"

namespace loudmill {
namespace {

FakeJobs* jobs = nullptr;

absl::StatusOr<std::string> ReadAll(const v1::Media& media,
                                    JobContext& context) {
  ASSIGN_OR_RETURN(const auto source, context.OpenInput(FromProto(media)));
  ASSIGN_OR_RETURN(const uint64_t size, source->AwaitSize());
  ++jobs->inputs_read;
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
  if (name == "flaky" && !jobs->released)
    return absl::UnavailableError("flaky");
  if (name == "hold" && !Eventually([&] {
        context.ReportProgress("holding", 0.5);
        return jobs->released || !context.CheckWanted().ok();
      })) {
    return absl::InternalError("never released");
  }
  RETURN_IF_ERROR(context.CheckWanted());
  absl::StatusOr<std::string> text = ReadAll(request.media(), context);
  RETURN_IF_ERROR(At(name, text.status()));
  RETURN_IF_ERROR(At(name, CheckLimit(Limit::kHeaderBytes, text->size())));
  response.add_warnings(*text);
  return response;
}

absl::Status Decode(
    const v1::DecodeRequest& request, JobContext& context,
    absl::FunctionRef<absl::Status(const v1::DecodeResponse&)> send) {
  v1::DecodeResponse response;
  if (request.media().name() == "endless") {
    response.set_pcm(std::string(256 << 10, 'x'));
    for (;; ++jobs->messages_sent) RETURN_IF_ERROR(send(response));
  }
  response.mutable_start()->set_header("....");
  RETURN_IF_ERROR(send(response));
  ASSIGN_OR_RETURN(*response.mutable_pcm(), ReadAll(request.media(), context));
  RETURN_IF_ERROR(send(response));
  response.mutable_result()->set_header("head");
  response.mutable_result()->set_trailer("tail");
  return send(response);
}

absl::StatusOr<v1::TagResponse> Tag(const v1::TagRequest& request,
                                    JobContext& context) {
  v1::TagResponse response;
  for (const v1::TagRequest::File& file : request.files()) {
    ASSIGN_OR_RETURN(const auto output,
                     context.CreateOutput(FromProto(file.destination()),
                                          FromProto(file.media())));
    context.ReportProgress("copying", std::nullopt);
    ASSIGN_OR_RETURN(const std::string text, ReadAll(file.media(), context));
    const auto scratch = context.CreateScratch();
    RETURN_IF_ERROR(scratch->Append(AsBytes("tagged " + text)));
    ASSIGN_OR_RETURN(const auto bytes,
                     scratch->ReadBack()->ReadBytes(0, scratch->size()));
    RETURN_IF_ERROR(output->Append(bytes));
    RETURN_IF_ERROR(output->Commit());
    if (file.media().name() == "flaky" && jobs->started == 1) {
      return absl::UnavailableError("flaky");
    }
    response.mutable_result()->add_files()->set_input(file.media().name());
  }
  return response;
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
      Live(MakeJobKind("Monitor", Measure)),
      Observed(MakeJobKind("Tag", Tag)),
  };
  return kKinds;
}

}  // namespace loudmill
