#include "service/farm/stored_kinds.h"

#include "audio/status.h"
#include "service/farm/ledger.h"
#include "service/jobs/media_protos.h"
#include "service/runtime/fields.h"
#include "storage/descriptor.h"

namespace loudmill {
namespace {

absl::Status WritePart(const v1::DecodeResponse& part, ByteSink& file) {
  if (part.has_start()) return file.Append(AsBytes(part.start().header()));
  if (!part.has_result()) return file.Append(AsBytes(part.pcm()));
  RETURN_IF_ERROR(file.Append(AsBytes(part.result().trailer())));
  return file.WriteAt(0, AsBytes(part.result().header()));
}

// Nobody is there to stream to, so this does what a client of Decode would.
absl::Status DecodeToFile(const JobKind& decode,
                          const v1::DecodeToFileRequest& request,
                          JobContext& context, JobKind::Send send) {
  const Destination destination = FromProto(request.destination());
  const MediaInput input = FromProto(request.request().media());
  std::string name =
      destination.name.empty() ? destination.path : destination.name;
  if (name.empty()) name = input.display_name();
  auto output = context.CreateOutput(destination, input);
  RETURN_IF_ERROR(At(name, output.status()));
  v1::DecodeResult result;
  RETURN_IF_ERROR(
      decode.run(request.request(), context, [&](const Message& message) {
        const auto& part = static_cast<const v1::DecodeResponse&>(message);
        if (part.has_result()) result = part.result();
        return At(name, WritePart(part, **output));
      }));
  RETURN_IF_ERROR(At(name, (*output)->Commit()));
  result.clear_header();
  result.clear_trailer();
  return send(result);
}

}  // namespace

StoredKinds::StoredKinds(std::span<const JobKind> rpc_kinds) {
  for (const JobKind& kind : rpc_kinds) {
    if (kind.request_prototype != &v1::DecodeRequest::default_instance()) {
      kinds_.push_back(kind);
      continue;
    }
    kinds_.push_back(
        {kind.method, &v1::DecodeToFileRequest::default_instance(),
         &v1::DecodeResult::default_instance(),
         [kind](const Message& request, JobContext& context,
                JobKind::Send send) {
           return DecodeToFile(
               kind, static_cast<const v1::DecodeToFileRequest&>(request),
               context, send);
         }});
    kinds_.back().in_place = JobKind::InPlace::kNever;
  }
}

absl::StatusOr<const JobKind*> StoredKinds::Find(
    const v1::JobRequest& request) const {
  const google::protobuf::FieldDescriptor* field = KindField(request);
  for (const JobKind& kind : kinds_) {
    if (field != nullptr &&
        kind.request_prototype->GetDescriptor() == field->message_type()) {
      return &kind;
    }
  }
  return absl::UnimplementedError(
      "no kind of job that this daemon knows is set");
}

absl::Status SetResult(const Message& response, v1::JobResult& result) {
  const auto* inner = response.GetDescriptor()->FindFieldByName("result");
  const Message& payload =
      inner == nullptr ? response
                       : response.GetReflection()->GetMessage(response, inner);
  Message* field = MutableFieldOfType(result, payload.GetDescriptor());
  if (field == nullptr) {
    return absl::InternalError("JobResult has no " + payload.GetTypeName());
  }
  field->CopyFrom(payload);
  return absl::OkStatus();
}

}  // namespace loudmill
