#include "service/farm/store/jetstream.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "service/telemetry/log.h"

namespace loudmill {
namespace {

using StreamInfo = NatsOwner<jsStreamInfo, jsStreamInfo_Destroy>;

constexpr std::chrono::milliseconds kReconnectPause(250);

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
           natsOptions_SetReconnectWait(nats, kReconnectPause.count()),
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

bool IsFull(jsErrCode code) {
  return code == JSInsufficientResourcesErr ||
         code == JSAccountResourcesExceededErr ||
         code == JSStorageResourcesExceededErr;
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
  const std::string lead = absl::StrCat("NATS: ", action, ": ");
  if (IsFull(code))
    return absl::ResourceExhaustedError(lead + "its store is full");
  if (status == NATS_MAX_PAYLOAD) {
    return absl::OutOfRangeError(lead + "it is past the server's max_payload");
  }
  return absl::UnavailableError(absl::StrCat(
      lead,
      code == JSStreamNotFoundErr ? "the stream is missing; if it stays so, "
                                    "restart a daemon to make it anew"
                                  : natsStatus_GetText(status),
      code == 0 ? "" : absl::StrCat(" (JetStream error ", code, ")")));
}

absl::StatusOr<std::shared_ptr<JetStream>> JetStream::Connect(
    const Options& options) {
  auto jetstream = std::make_shared<JetStream>();
  jetstream->replicas_ = options.replicas;
  RETURN_IF_ERROR(
      NatsStatus(natsOptions_Create(jetstream->options_.out()), "starting"));
  RETURN_IF_ERROR(Configure(options, jetstream->options_.get()));
  RETURN_IF_ERROR(jetstream->Dial());
  return jetstream;
}

size_t JetStream::max_message_bytes() const {
  return natsConnection_GetMaxPayload(CurrentLink()->connection.get());
}

absl::StatusOr<std::shared_ptr<const NatsLink>> JetStream::Link() {
  if (natsConnection_IsClosed(CurrentLink()->connection.get())) Redial();
  std::shared_ptr<const NatsLink> link = CurrentLink();
  if (natsConnection_Status(link->connection.get()) ==
      NATS_CONN_STATUS_CONNECTED)
    return link;
  return absl::UnavailableError("NATS: the server is away");
}

void JetStream::Tell(const std::string& subject, const std::string& text) {
  natsConnection_PublishString(CurrentLink()->connection.get(), subject.c_str(),
                               text.c_str());
}

absl::Status JetStream::AddStreamIfMissing(jsStreamConfig config,
                                           const std::string& filter) {
  ASSIGN_OR_RETURN(const auto link, Link());
  StreamInfo info;
  jsErrCode code = {};
  natsStatus status = js_GetStreamInfo(info.out(), link->context.get(),
                                       config.Name, nullptr, &code);
  if (status != NATS_NOT_FOUND) {
    return NatsStatus(status, "asking JetStream (nats-server needs -js)", code);
  }
  const char* subjects[] = {filter.c_str()};
  config.Subjects = subjects;
  config.SubjectsLen = 1;
  config.Storage = js_FileStorage;
  config.Replicas = replicas_;
  // Daemons may race here: the same stream again is no error.
  status = js_AddStream(nullptr, link->context.get(), &config, nullptr, &code);
  return NatsStatus(status, absl::StrCat("making ", config.Name), code);
}

absl::StatusOr<int> JetStream::ReplicasOf(const char* stream) {
  ASSIGN_OR_RETURN(const auto link, Link());
  StreamInfo info;
  jsErrCode code = {};
  const natsStatus status =
      js_GetStreamInfo(info.out(), link->context.get(), stream, nullptr, &code);
  RETURN_IF_ERROR(
      NatsStatus(status, absl::StrCat("asking about ", stream), code));
  return static_cast<int>(info->Config->Replicas);
}

absl::StatusOr<std::vector<std::string>> JetStream::Subjects(
    const char* stream, const std::string& filter) {
  ASSIGN_OR_RETURN(const auto link, Link());
  jsOptions options;
  jsOptions_Init(&options);
  options.Stream.Info.SubjectsFilter = filter.c_str();
  StreamInfo info;
  jsErrCode code = {};
  const natsStatus status = js_GetStreamInfo(info.out(), link->context.get(),
                                             stream, &options, &code);
  RETURN_IF_ERROR(NatsStatus(status, absl::StrCat("listing ", stream), code));
  std::vector<std::string> subjects;
  const jsStreamStateSubjects* found = info->State.Subjects;
  for (int i = 0; found != nullptr && i < found->Count; ++i) {
    subjects.emplace_back(found->List[i].Subject);
  }
  std::sort(subjects.begin(), subjects.end());
  // The library asks for 100,000 at a time by position, so pages may overlap.
  subjects.erase(std::unique(subjects.begin(), subjects.end()), subjects.end());
  return subjects;
}

std::shared_ptr<const NatsLink> JetStream::CurrentLink() const {
  const std::lock_guard lock(mutex_);
  return link_;
}

absl::Status JetStream::Dial() {
  auto link = std::make_shared<NatsLink>();
  RETURN_IF_ERROR(
      NatsStatus(natsConnection_Connect(link->connection.out(), options_.get()),
                 "connecting to --queue"));
  jsOptions settings;
  jsOptions_Init(&settings);
  settings.Wait = kTimeout.count();
  RETURN_IF_ERROR(
      NatsStatus(natsConnection_JetStream(link->context.out(),
                                          link->connection.get(), &settings),
                 "opening JetStream"));
  const std::lock_guard lock(mutex_);
  link_ = std::move(link);
  return absl::OkStatus();
}

// However often it may reconnect, the library closes a connection for good when
// its password is refused twice, or the server reports an error it does not
// know.
void JetStream::Redial() {
  const std::unique_lock lock(dialling_, std::try_to_lock);
  if (!lock || std::chrono::steady_clock::now() < next_dial_) return;
  if (Dial().ok()) OnBack(nullptr, nullptr);
  next_dial_ = std::chrono::steady_clock::now() + kReconnectPause;
}

}  // namespace loudmill
