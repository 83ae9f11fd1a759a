#include <algorithm>
#include <climits>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "proto/loudmill.pb.h"  // Links what reflection describes.
#include "service/rpc/grpc_call.h"
#include "service/rpc/grpc_credentials.h"
#include "service/rpc/library_logs.h"
#include "service/rpc/listener.h"
#include "service/rpc/server.h"
#include "service/runtime/threads.h"

namespace loudmill {
namespace {

using std::chrono::milliseconds;
using std::chrono::system_clock;

constexpr milliseconds kSweepPeriod(200);

// For answers that are on their way when the server stops.
constexpr milliseconds kShutdownGrace(1000);

// Balancers get this long to see that the daemon is not serving, before its
// clients are sent back to them. Those that come here again are sent back
// again.
constexpr milliseconds kDrainNotice(1000);

std::string ServiceName(const Method& method) {
  return method.path.substr(1, method.path.rfind('/') - 1);
}

// Does what generated code does for a method marked raw, but for any method.
class RawService final : public grpc::Service {
 public:
  // `path` must outlive the service.
  int Add(const std::string& path) {
    AddMethod(new grpc::internal::RpcServiceMethod(
        path.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING, nullptr));
    MarkMethodRaw(methods_);
    return methods_++;
  }

  void Accept(int index, GrpcCall& call, grpc::ServerCompletionQueue& queue) {
    RequestAsyncBidiStreaming(index, &call.context(), &call.stream(), &queue,
                              &queue, call.accepted_tag());
  }

 private:
  int methods_ = 0;
};

// gRPC takes in a whole message, of up to 4 GiB, before anyone sees its size,
// and gives each open reflection stream a thread. Past these it ends calls.
void LimitResources(grpc::ServerBuilder& builder, size_t max_jobs) {
  constexpr int kMaxThreads = 32;
  constexpr size_t kSharedBytes = 64 << 20;
  // Flow control lets in about 11 MiB.
  constexpr size_t kBytesPerJob = 16 << 20;
  builder.SetResourceQuota(grpc::ResourceQuota()
                               .SetMaxThreads(kMaxThreads)
                               .Resize(kSharedBytes + max_jobs * kBytesPerJob));
}

void ConfigureNetwork(grpc::ServerBuilder& builder, milliseconds max_age) {
  // Calls go on past it, and new ones take a new connection.
  builder.AddChannelArgument(
      GRPC_ARG_MAX_CONNECTION_AGE_MS,
      static_cast<int>(std::min<int64_t>(max_age.count(), INT_MAX)));
  // Pings find the clients whose machine or cable has gone.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // By default a client that pings more often than every five minutes is cut
  // off.
  builder.AddChannelArgument(
      GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
}

// One grpc::Server, with its calls.
class GrpcServer {
 public:
  GrpcServer(ServerOptions options, std::vector<Method> methods)
      : options_(std::move(options)), methods_(std::move(methods)) {}

  ~GrpcServer() {
    if (server_ != nullptr) {
      server_->Shutdown(system_clock::now() + kShutdownGrace);
      poller_.join();
    }
    if (queue_ == nullptr) return;
    queue_->Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_->Next(&tag, &ok);) {
    }
    server_.reset();
  }

  absl::Status Start() {
    const bool listens = !options_.listen.empty();
    grpc::EnableDefaultHealthCheckService(listens);
    if (listens) {
      CaptureLibraryLogs(/*warns=*/false);
      grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    }
    grpc::ServerBuilder builder;
    builder.SetMaxReceiveMessageSize(-1);  // GrpcCall checks it.
    if (listens) {
      ConfigureNetwork(builder, options_.max_connection_age);
      LimitResources(builder, options_.max_jobs);
      acceptor_ = builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::
              FROM_FD,
          ServerCredentials(options_.access));
    }
    for (const Method& method : methods_) {
      RawService& service = services_[ServiceName(method)];
      routes_.push_back({&service, service.Add(method.path)});
    }
    for (auto& [name, service] : services_) builder.RegisterService(&service);
    queue_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) {
      return absl::UnavailableError(absl::StrCat(
          "cannot listen on ", options_.listen,
          options_.access.uses_tls() ? ": the key does not fit the certificate"
                                     : ""));
    }
    if (listens) CaptureLibraryLogs(/*warns=*/true);
    SetServing(true);
    for (size_t i = 0; i < methods_.size(); ++i) Accept(i);
    poller_ = std::thread([this] { Poll(); });
    return absl::OkStatus();
  }

  void Adopt(int connection) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters
        parameters;
    parameters.fd = connection;
    acceptor_->HandleNewConnection(&parameters);
  }

  // Says GOAWAY on each connection, and waits until their calls have ended.
  void Retire() { server_->Shutdown(); }
  void CancelCalls() { grpc_server_cancel_all_calls(server_->c_server()); }

  std::shared_ptr<grpc::Channel> InProcessChannel() {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    return server_->InProcessChannel(arguments);
  }

  bool AwaitAnswers(milliseconds timeout) {
    const auto deadline = GrpcCall::Clock::now() + timeout;
    while (HasAnswersUnderWay()) {
      if (GrpcCall::Clock::now() >= deadline) return false;
      std::this_thread::sleep_for(milliseconds(5));
    }
    return true;
  }

  void SetServing(bool serving) {
    auto* health = server_->GetHealthCheckService();
    if (health == nullptr) return;
    health->SetServingStatus("", serving);
    for (const auto& [name, service] : services_) {
      health->SetServingStatus(name, serving);
    }
  }

 private:
  struct Route {
    RawService* service;
    int index;
  };

  bool HasAnswersUnderWay() {
    const std::lock_guard lock(calls_mutex_);
    return std::any_of(calls_.begin(), calls_.end(), [](const auto& entry) {
      return entry.second->IsSendingItsLast();
    });
  }

  void Forget(GrpcCall* call) {
    const std::lock_guard lock(calls_mutex_);
    calls_.erase(call);
  }

  void Accept(size_t method_index) {
    auto call = std::make_shared<GrpcCall>(method_index, options_.idle_timeout);
    const std::lock_guard lock(calls_mutex_);
    calls_[call.get()] = call;
    const Route& route = routes_[method_index];
    route.service->Accept(route.index, *call, *queue_);
  }

  // One call of each method waits to be accepted until the server shuts down,
  // so only then do the calls run out.
  void Poll() {
    auto next_sweep = GrpcCall::Clock::now();
    while (!calls_.empty()) {
      void* tag = nullptr;
      bool ok = false;
      if (queue_->AsyncNext(&tag, &ok, system_clock::now() + kSweepPeriod) ==
          grpc::CompletionQueue::GOT_EVENT) {
        Dispatch(*static_cast<GrpcCall::Tag*>(tag), ok);
      }
      if (const auto now = GrpcCall::Clock::now(); now >= next_sweep) {
        for (const auto& [key, call] : calls_) call->EndIfStalled(now);
        next_sweep = now + kSweepPeriod;
      }
    }
  }

  void Dispatch(GrpcCall::Tag tag, bool ok) {
    const std::shared_ptr<GrpcCall> call = calls_.at(tag.call);
    if (tag.event == GrpcCall::Event::kAccepted) {
      if (!ok) {  // Shutting down. A call that never began has no kClosed.
        Forget(tag.call);
        return;
      }
      Accept(call->method_index());
    }
    if (call->Handle(tag.event, ok)) StartCall(call);
    if (call->IsOver()) Forget(tag.call);
  }

  void StartCall(const std::shared_ptr<GrpcCall>& call) {
    const absl::StatusOr<std::string> client =
        IdentifyClient(options_.access, call->context());
    if (!client.ok()) {
      call->Finish(client.status());
      return;
    }
    call->set_client(*client);
    methods_[call->method_index()].start(std::shared_ptr<ServerCall>(
        call.get(),
        [call](ServerCall*) { call->Finish(absl::CancelledError()); }));
  }

  const ServerOptions options_;
  const std::vector<Method> methods_;
  std::map<std::string, RawService> services_;
  std::vector<Route> routes_;  // One a method.
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor_;
  std::map<GrpcCall*, std::shared_ptr<GrpcCall>> calls_;
  // Only the poller changes the calls, so it reads them without this.
  std::mutex calls_mutex_;
  std::thread poller_;
};

// Once it stops serving, a second server takes the port and answers health
// checks, while the first finishes its calls.
class DrainableServer final : public Server {
 public:
  DrainableServer(const ServerOptions& options, std::vector<Method> methods)
      : options_(options),
        methods_(std::move(methods)),
        first_(options, methods_) {}

  ~DrainableServer() override {
    listener_.reset();
    if (!drainer_.joinable()) return;
    std::unique_lock lock(mutex_);
    stopping_ = true;
    changed_.notify_all();
    const bool is_over =
        changed_.wait_for(lock, kShutdownGrace, [&] { return is_drained_; });
    lock.unlock();
    if (!is_over) first_.CancelCalls();
    drainer_.join();
  }

  absl::Status Listen() {
    RETURN_IF_ERROR(first_.Start());
    if (options_.listen.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(
        listener_, PortListener::Start(options_.listen, [this](int connection) {
          const std::lock_guard lock(mutex_);
          (second_ ? *second_ : first_).Adopt(connection);
        }));
    return absl::OkStatus();
  }

  int port() const override { return listener_ ? listener_->port() : 0; }
  std::shared_ptr<grpc::Channel> InProcessChannel() override {
    return first_.InProcessChannel();
  }
  bool AwaitAnswers(milliseconds timeout) override {
    return first_.AwaitAnswers(timeout);
  }

  void StopServing() override {
    first_.SetServing(false);
    if (listener_ == nullptr || drainer_.joinable()) return;
    absl::StatusOr<std::thread> thread = StartThread([this] {
      if (HandOverPort()) first_.Retire();
      const std::lock_guard lock(mutex_);
      is_drained_ = true;
      changed_.notify_all();
    });
    if (thread.ok()) drainer_ = *std::move(thread);
  }

 private:
  bool HandOverPort() {
    std::unique_lock lock(mutex_);
    if (changed_.wait_for(lock, kDrainNotice, [&] { return stopping_; }))
      return false;
    ServerOptions options = options_;
    options.max_connection_age = kDrainNotice;
    auto second = std::make_unique<GrpcServer>(options, methods_);
    if (!second->Start().ok()) return false;
    second->SetServing(false);
    second_ = std::move(second);
    return true;
  }

  const ServerOptions options_;
  const std::vector<Method> methods_;
  GrpcServer first_;
  std::unique_ptr<GrpcServer> second_;
  std::unique_ptr<PortListener> listener_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool stopping_ = false;
  bool is_drained_ = false;
  std::thread drainer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(
    const ServerOptions& options, std::vector<Method> methods) {
  auto server = std::make_unique<DrainableServer>(options, std::move(methods));
  RETURN_IF_ERROR(server->Listen());
  return server;
}

}  // namespace loudmill
