#include "service/jobs/decode.h"

#include <string>

#include "audio/status.h"
#include "media/decode.h"
#include "service/jobs/media_protos.h"

namespace loudmill {
namespace {

using Send = absl::FunctionRef<absl::Status(const v1::DecodeResponse&)>;

// Gathers the samples into messages that are large enough to hide their cost,
// and well under gRPC's 4 MiB.
class MessageSink final : public DecodeSink {
 public:
  explicit MessageSink(Send send) : send_(send) {}

  absl::Status Start(const DecodeStart& start) override {
    v1::DecodeResponse message;
    v1::DecodeStart& proto = *message.mutable_start();
    *proto.mutable_audio() = ToProto(start.audio);
    if (start.sample_format)
      proto.set_sample_format(ToProto(*start.sample_format));
    proto.mutable_header()->assign(start.header.begin(), start.header.end());
    return send_(message);
  }

  absl::Status Write(std::span<const uint8_t> bytes) override {
    samples_.mutable_pcm()->append(reinterpret_cast<const char*>(bytes.data()),
                                   bytes.size());
    return samples_.pcm().size() < kMostDecodedBytes ? absl::OkStatus()
                                                     : Flush();
  }

  absl::Status Flush() {
    if (samples_.pcm().empty()) return absl::OkStatus();
    RETURN_IF_ERROR(send_(samples_));
    samples_.mutable_pcm()->clear();
    return absl::OkStatus();
  }

 private:
  Send send_;
  v1::DecodeResponse samples_;
};

}  // namespace

absl::Status RunDecode(const v1::DecodeRequest& request, JobContext& context,
                       Send send) {
  DecodeOptions options = {.input = FromProto(request.media()),
                           .selection = FromProto(request.selection()),
                           .listening = FromProto(request.listening()),
                           .original = request.original()};
  const std::string name = options.input.display_name();
  const auto sample_format = FromProto(request.sample_format());
  RETURN_IF_ERROR(At(name, sample_format.status()));
  options.sample_format = *sample_format;
  MessageSink sink(send);
  ASSIGN_OR_RETURN(const DecodeResult result, Decode(options, context, sink));
  RETURN_IF_ERROR(At(name, sink.Flush()));

  v1::DecodeResponse message;
  v1::DecodeResult& proto = *message.mutable_result();
  proto.set_input(name);
  *proto.mutable_audio() = ToProto(result.audio);
  proto.mutable_warnings()->Assign(result.warnings.begin(),
                                   result.warnings.end());
  proto.mutable_header()->assign(result.header.begin(), result.header.end());
  proto.mutable_trailer()->assign(result.trailer.begin(), result.trailer.end());
  return At(name, send(message));
}

}  // namespace loudmill
