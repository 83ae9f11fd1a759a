#ifndef SERVICE_RPC_GRPC_CALL_H_
#define SERVICE_RPC_GRPC_CALL_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "grpcpp/server_context.h"
#include "grpcpp/support/async_stream.h"
#include "grpcpp/support/byte_buffer.h"
#include "service/rpc/method.h"

namespace loudmill {

// Gives a job's thread a blocking view of an asynchronous gRPC stream, so that
// a call that waits for a thread, or never speaks, holds none. gRPC allows
// one Read() and one Write() at a time, from any thread; TryCancel() always.
class GrpcCall final : public ServerCall {
 public:
  using Clock = std::chrono::steady_clock;
  using Stream =
      grpc::ServerAsyncReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

  enum class Event { kAccepted, kRead, kWritten, kFinished, kClosed };

  // What the completion queue hands back.
  struct Tag {
    GrpcCall* call;
    Event event;
  };

  // A client that keeps us waiting for `idle_timeout` loses its call.
  GrpcCall(size_t method_index, Clock::duration idle_timeout);

  const std::string& client() const override { return client_; }
  absl::StatusOr<bool> Receive(google::protobuf::Message& message) override;
  absl::Status Send(const google::protobuf::Message& message) override;
  bool IsListening() override;
  absl::Status CheckWanted() override;
  void Finish(const absl::Status& status) override;

  // The rest is for the thread that polls the completion queue.

  size_t method_index() const { return method_index_; }
  grpc::ServerContext& context() { return context_; }
  Stream& stream() { return stream_; }
  void set_client(std::string client) { client_ = std::move(client); }
  Tag* accepted_tag() { return &accepted_tag_; }

  // Returns true once: when the first message is there to Receive().
  bool Handle(Event event, bool ok);

  void EndIfStalled(Clock::time_point now);

  // Whether its work is done, but the client has yet to take the answer.
  bool IsSendingItsLast();

  // Whether gRPC has handed back every tag, so that the call may be destroyed.
  bool IsOver();

 private:
  enum class Inbox { kEmpty, kReading, kFull, kEnded };

  absl::Status FaultOfRead(bool ok);
  bool HandleRead(bool ok);
  template <typename Predicate>
  absl::Status AwaitClient(std::unique_lock<std::mutex>& lock, Predicate ready);
  void StartRead();
  void Abandon(absl::Status why);
  void SetOutcome(const absl::Status& status);
  void ContinueFinishing();

  const size_t method_index_;
  const Clock::duration idle_timeout_;
  grpc::ServerContext context_;
  Stream stream_{&context_};
  std::string client_;
  Tag accepted_tag_{this, Event::kAccepted};
  Tag read_tag_{this, Event::kRead};
  Tag written_tag_{this, Event::kWritten};
  Tag finished_tag_{this, Event::kFinished};
  Tag closed_tag_{this, Event::kClosed};

  std::atomic<bool> abandoned_ = false;
  absl::Status why_abandoned_;  // Fixed before `abandoned_` is set.

  std::mutex mutex_;
  std::condition_variable changed_;
  Inbox inbox_ = Inbox::kEmpty;
  grpc::ByteBuffer received_;
  std::optional<Clock::time_point> waiting_since_;
  std::optional<absl::Status> outcome_;
  int tags_out_ = 2;  // kAccepted and kClosed.
  bool started_ = false;
  bool writing_ = false;
  bool outcome_sent_ = false;
};

}  // namespace loudmill

#endif  // SERVICE_RPC_GRPC_CALL_H_
