#include "service/store/jetstream.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "service/report/log.h"

namespace loudmill {
namespace {

using StreamInfo = NatsOwner<jsStreamInfo, jsStreamInfo_Destroy>;

void OnLost(natsConnection* connection, void* /*unused*/) {
  if (!natsConnection_IsClosed(connection)) {
    Log(LogLevel::kWarning, "lost NATS");
  }
}

void OnBack(natsConnection* /*connection*/, void* /*unused*/) {
  Log(LogLevel::kInfo, "NATS is back");
}

// The library's own handler prints to standard error.
void OnError(natsConnection* /*connection*/, natsSubscription* /*subscription*/,
             natsStatus status, void* /*unused*/) {
  Log(LogLevel::kWarning, "NATS says", {{"error", natsStatus_GetText(status)}});
}

absl::Status Configure(const JetStream::Options& options, natsOptions* nats) {
  const std::vector<std::string> urls = absl::StrSplit(options.urls, ',');
  std::vector<const char*> servers;
  for (const std::string& url : urls) servers.push_back(url.c_str());
  for (const natsStatus status : {
           natsOptions_SetServers(nats, servers.data(),
                                  static_cast<int>(servers.size())),
           natsOptions_SetName(nats, "loudmill"),
           // The default gives up for good after 60 attempts.
           natsOptions_SetMaxReconnect(nats, -1),
           natsOptions_SetReconnectWait(nats, 250),
           // The default takes four minutes to notice a silent server.
           natsOptions_SetPingInterval(nats, 5000),
           // Requests are small and each awaits its answer: do not gather them.
           natsOptions_SetSendAsap(nats, true),
           natsOptions_SetDisconnectedCB(nats, OnLost, nullptr),
           natsOptions_SetReconnectedCB(nats, OnBack, nullptr),
           natsOptions_SetErrorHandler(nats, OnError, nullptr),
       }) {
    RETURN_IF_ERROR(NatsStatus(status, "reading --queue"));
  }
  if (options.ca_file.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(NatsStatus(natsOptions_SetSecure(nats, true), "using TLS"));
  return NatsStatus(
      natsOptions_LoadCATrustedCertificates(nats, options.ca_file.c_str()),
      "reading --queue-ca");
}

}  // namespace

std::string BodyOf(const NatsMessage& message) {
  const int size = natsMsg_GetDataLength(message.get());
  return size > 0 ? std::string(natsMsg_GetData(message.get()), size) : "";
}

// nats_GetLastError() has more to say, but may quote a URL with its password.
absl::Status NatsStatus(natsStatus status, absl::string_view action,
                        jsErrCode code) {
  if (status == NATS_OK) return absl::OkStatus();
  return absl::UnavailableError(absl::StrCat(
      "NATS: ", action, ": ", natsStatus_GetText(status),
      code == 0 ? "" : absl::StrCat(" (JetStream error ", code, ")")));
}

absl::StatusOr<std::shared_ptr<JetStream>> JetStream::Connect(
    const Options& options) {
  NatsOwner<natsOptions, natsOptions_Destroy> nats;
  RETURN_IF_ERROR(NatsStatus(natsOptions_Create(nats.out()), "starting"));
  RETURN_IF_ERROR(Configure(options, nats.get()));
  auto jetstream = std::make_shared<JetStream>();
  jetstream->replicas_ = options.replicas;
  RETURN_IF_ERROR(NatsStatus(
      natsConnection_Connect(jetstream->connection_.out(), nats.get()),
      "connecting to --queue"));
  jsOptions settings;
  jsOptions_Init(&settings);
  settings.Wait = kTimeout.count();
  RETURN_IF_ERROR(
      NatsStatus(natsConnection_JetStream(jetstream->context_.out(),
                                          jetstream->connection(), &settings),
                 "opening JetStream"));
  return jetstream;
}

absl::Status JetStream::CheckConnected() const {
  return natsConnection_Status(connection()) == NATS_CONN_STATUS_CONNECTED
             ? absl::OkStatus()
             : absl::UnavailableError("NATS: the server is away");
}

absl::StatusOr<bool> JetStream::HasStream(const char* stream) const {
  StreamInfo info;
  jsErrCode code = {};
  const natsStatus status =
      js_GetStreamInfo(info.out(), context(), stream, nullptr, &code);
  if (status == NATS_NOT_FOUND) return false;
  RETURN_IF_ERROR(
      NatsStatus(status, "asking JetStream (nats-server needs -js)", code));
  return true;
}

absl::StatusOr<std::vector<std::string>> JetStream::Subjects(
    const char* stream, const std::string& filter) const {
  RETURN_IF_ERROR(CheckConnected());
  jsOptions options;
  jsOptions_Init(&options);
  options.Stream.Info.SubjectsFilter = filter.c_str();
  StreamInfo info;
  jsErrCode code = {};
  const natsStatus status =
      js_GetStreamInfo(info.out(), context(), stream, &options, &code);
  RETURN_IF_ERROR(NatsStatus(status, absl::StrCat("listing ", stream), code));
  std::vector<std::string> subjects;
  const jsStreamStateSubjects* found = info->State.Subjects;
  for (int i = 0; found != nullptr && i < found->Count; ++i) {
    subjects.emplace_back(found->List[i].Subject);
  }
  std::sort(subjects.begin(), subjects.end());
  return subjects;
}

}  // namespace loudmill
