#include "cli/client/client.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <random>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/reason.h"
#include "cli/client/transfers.h"
#include "cli/flags/arguments.h"
#include "cli/output/progress.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/sync_stream.h"
#include "proto/media.pb.h"
#include "report/text.h"
#include "service/local_service.h"
#include "service/rpc/address.h"
#include "service/rpc/library_logs.h"
#include "service/rpc/protocol.h"
#include "service/runtime/fields.h"
#include "service/runtime/threads.h"

namespace loudmill::cli {
namespace {

using google::protobuf::Message;

// On the wire every kind of RPC is a stream both ways, so one type serves all.
// It reads bytes, since a Read() that cannot parse looks like the answer's end.
using Duplex = grpc::ClientReaderWriter<Message, grpc::ByteBuffer>;

// Refuses what the service would, but says what to do about it.
absl::Status CheckRequest(const Message& request) {
  if (const auto* field = FindInvalidText(request)) {
    return UsageError(absl::StrCat("the text for ",
                                   field->containing_type()->name(), ".",
                                   field->name(), " is not UTF-8"));
  }
  const size_t bytes = request.ByteSizeLong();
  if (bytes <= kMaxRequestBytes) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat(
      "the request of ", bytes,
      " bytes is past the limit of 32 MiB; give fewer files at a time"));
}

// Fails only if a file cannot be read. A write fails when the service has
// answered already, and that answer is what counts.
absl::Status Send(const Message& request, std::vector<Upload>& uploads,
                  const std::atomic<bool>& answered, Duplex& stream) {
  if (!stream.Write(request)) return absl::OkStatus();
  const std::unique_ptr<Message> carrier(request.New());
  for (size_t index = 0; index < uploads.size(); ++index) {
    auto& chunk =
        static_cast<v1::Chunk&>(*carrier->GetReflection()->MutableMessage(
            carrier.get(), carrier->GetDescriptor()->FindFieldByName("chunk")));
    chunk.set_file_index(index);
    // The last chunk is empty, so even an empty file has one.
    do {
      const absl::Status read =
          uploads[index].Read(*chunk.mutable_data(), answered);
      if (answered) return absl::OkStatus();
      RETURN_IF_ERROR(read);
      if (!stream.Write(*carrier)) return absl::OkStatus();
    } while (!chunk.data().empty());
  }
  stream.WritesDone();
  return absl::OkStatus();
}

bool IsFirstRelease(const grpc::ClientContext& context) {
  return !context.GetServerInitialMetadata().contains(kRevisionHeader);
}

absl::Status ReadResponse(grpc::ByteBuffer& bytes,
                          const grpc::ClientContext& context,
                          const Message& request, Message& response) {
  if (!grpc::SerializationTraits<Message>::Deserialize(&bytes, &response)
           .ok()) {
    return absl::InternalError("the answer is not a valid " +
                               response.GetTypeName());
  }
  if (!IsFirstRelease(context)) return absl::OkStatus();
  AddFirstReleaseReasons(response);
  if (FindAll<v1::InputLimit>(request).empty()) return absl::OkStatus();
  return absl::UnimplementedError(
      "this daemon is too old to take limits from a client; give --limit to "
      "`serve`");
}

absl::Status Exchange(grpc::Channel& channel, const std::string& token,
                      const Call& call, std::vector<Upload>& uploads,
                      Message& response,
                      absl::FunctionRef<absl::Status()> on_response) {
  const std::string method = absl::StrCat("/loudmill.v1.", call.method);
  grpc::ClientContext context;
  if (!token.empty()) context.AddMetadata("authorization", "Bearer " + token);
  const std::unique_ptr<Duplex> stream(
      grpc::internal::ClientReaderWriterFactory<Message, grpc::ByteBuffer>::
          Create(&channel,
                 {method.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING},
                 &context));

  std::atomic<bool> answered = false;
  absl::Status sent;
  const auto send = [&] {
    sent = Send(call.request, uploads, answered, *stream);
    if (!sent.ok()) context.TryCancel();
  };
  // A job may answer while its upload goes on, and waits until we read. One
  // thread may Write() while another Read()s, but Finish() must follow both.
  std::thread sender;
  if (uploads.empty()) {
    send();
  } else {
    ASSIGN_OR_RETURN(sender, StartThread(send));
  }

  absl::Status received;
  for (grpc::ByteBuffer bytes; received.ok() && stream->Read(&bytes);) {
    received = ReadResponse(bytes, context, call.request, response);
    if (received.ok()) received = on_response();
  }
  if (!received.ok()) context.TryCancel();
  answered = true;
  if (sender.joinable()) sender.join();
  const grpc::Status status = stream->Finish();
  RETURN_IF_ERROR(sent);
  RETURN_IF_ERROR(received);
  return IsFirstRelease(context) ? WithFirstReleaseReason(FromGrpc(status))
                                 : FromGrpc(status);
}

// The alternative that `response` holds, if it is a `Part`.
template <typename Part>
const Part* FindPart(const Message& response) {
  const google::protobuf::Descriptor& type = *response.GetDescriptor();
  if (type.real_oneof_decl_count() == 0) return nullptr;
  const google::protobuf::Reflection& reflection = *response.GetReflection();
  const auto* field =
      reflection.GetOneofFieldDescriptor(response, type.oneof_decl(0));
  if (field == nullptr || field->message_type() != Part::descriptor())
    return nullptr;
  return static_cast<const Part*>(&reflection.GetMessage(response, field));
}

std::string Describe(const v1::Progress& progress) {
  const std::string stage = Printable(progress.stage());
  if (!progress.has_fraction()) return stage;
  return absl::StrFormat("%s %.0f%%", stage, progress.fraction() * 100);
}

void AddLimits(const InputLimits& limits, v1::Media& media) {
  for (const LimitInfo& info : AllLimits()) {
    if (!limits.contains(info.limit)) continue;
    v1::InputLimit& limit = *media.add_limits();
    limit.set_name(std::string(info.name));
    limit.set_value(limits.at(info.limit));
  }
}

// Pauses that grow, at random so that refused clients do not return together.
class BackOff {
 public:
  // False once it is time to give up.
  bool Wait() {
    if (waited_ > kPatience) return false;
    const Seconds pause =
        ceiling_ * std::uniform_real_distribution(0.5, 1.0)(random_);
    std::this_thread::sleep_for(pause);
    waited_ += pause;
    ceiling_ = std::min(ceiling_ * 2, kLongestPause);
    return true;
  }

 private:
  using Seconds = std::chrono::duration<double>;
  static constexpr Seconds kLongestPause{2};
  static constexpr Seconds kPatience{600};

  Seconds ceiling_{0.05};
  Seconds waited_{0};
  std::minstd_rand random_{static_cast<uint32_t>(
      std::chrono::steady_clock::now().time_since_epoch().count())};
};

grpc::ChannelArguments ChannelSettings(const std::string& address) {
  grpc::ChannelArguments settings;
  settings.SetMaxReceiveMessageSize(-1);  // A day's series is past 4 MiB.
  // gRPC would take even this machine's own address to $grpc_proxy,
  // $https_proxy or $http_proxy.
  if (IsLoopback(address)) settings.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Without pings a call waits for ever on a machine that has gone. By default
  // they stop after two while we send nothing. The daemon allows one in 5 s.
  settings.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10000);
  settings.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20000);
  settings.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Calls fail untried during a pause that by default grows to two minutes.
  settings.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  return settings;
}

// gRPC has only words for the cause. The most common are put more plainly.
absl::Status Unavailable(const std::string& address, absl::string_view why) {
  if (absl::EndsWith(why, "Connection refused")) {
    why = "connection refused; is `loudmill serve` running there?";
  }
  return absl::UnavailableError(
      absl::StrCat("the daemon at ", address, " is unavailable: ", why));
}

}  // namespace

absl::StatusOr<Client> Client::InProcess(size_t threads,
                                         const InputLimits& limits) {
  ASSIGN_OR_RETURN(auto channel, StartLocalService(threads, limits));
  return Client(std::move(channel));
}

absl::StatusOr<Client> Client::ToDaemon(const RemoteDaemon& daemon,
                                        const InputLimits& limits) {
  CaptureLibraryLogs(/*warns=*/false);
  Client client(grpc::CreateCustomChannel(
      daemon.address,
      daemon.uses_tls
          ? grpc::SslCredentials({.pem_root_certs = daemon.authorities,
                                  .pem_private_key = daemon.key,
                                  .pem_cert_chain = daemon.certificate})
          : grpc::InsecureChannelCredentials(),
      ChannelSettings(daemon.address)));
  client.address_ = daemon.address;
  client.token_ = daemon.token;
  client.limits_ = limits;
  return client;
}

absl::Status Client::Stream(
    const Call& call, Message& response,
    absl::FunctionRef<absl::Status()> on_response) const {
  ASSIGN_OR_RETURN(Transfers transfers,
                   Transfers::Prepare(call, !address_.empty()));
  if (!call.files.empty()) AddLimits(limits_, *call.files[0].media);
  RETURN_IF_ERROR(CheckRequest(call.request));
  const auto receive = [&]() -> absl::Status {
    if (const auto* chunk = FindPart<v1::Chunk>(response)) {
      return transfers.Receive(*chunk);
    }
    const auto* progress = FindPart<v1::Progress>(response);
    if (progress == nullptr || call.files.empty()) return on_response();
    ReportStage(call.files[0].path, Describe(*progress));
    return absl::OkStatus();
  };
  absl::Status status;
  BackOff back_off;
  do {
    status = Exchange(*channel_, token_, call, transfers.uploads(), response,
                      receive);
  } while (ReasonOf(status) == Reason::kQueueFull && transfers.Rewind() &&
           back_off.Wait());
  if (!call.files.empty()) ReportStage(call.files[0].path, "");
  if (status.ok()) return transfers.Commit();
  if (!address_.empty() && absl::IsUnavailable(status)) {
    return Unavailable(address_, status.message());
  }
  return status;
}

}  // namespace loudmill::cli
