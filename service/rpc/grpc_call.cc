#include "service/rpc/grpc_call.h"

#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "google/protobuf/message.h"
#include "grpc/grpc.h"
#include "grpcpp/support/proto_buffer_reader.h"
#include "service/rpc/protocol.h"
#include "storage/io_wait.h"

namespace loudmill {
namespace {

absl::Status WhyClosed(const grpc::ServerContext& context) {
  // The client's clock started a little before ours, so it gives up first.
  constexpr std::chrono::milliseconds kTransit(20);
  return std::chrono::system_clock::now() + kTransit >= context.deadline()
             ? absl::DeadlineExceededError("the call's deadline has passed")
             : absl::CancelledError("the call was cancelled");
}

}  // namespace

GrpcCall::GrpcCall(size_t method_index, Clock::duration idle_timeout)
    : method_index_(method_index), idle_timeout_(idle_timeout) {
  context_.AsyncNotifyWhenDone(&closed_tag_);
}

absl::StatusOr<bool> GrpcCall::Receive(google::protobuf::Message& message) {
  grpc::ByteBuffer bytes;
  {
    std::unique_lock lock(mutex_);
    RETURN_IF_ERROR(
        AwaitClient(lock, [&] { return inbox_ != Inbox::kReading; }));
    if (inbox_ == Inbox::kEnded) return false;
    bytes.Swap(&received_);
    StartRead();  // The next message travels while this one is used.
  }
  grpc::ProtoBufferReader reader(&bytes);
  if (!reader.status().ok() || !message.ParseFromZeroCopyStream(&reader)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the request is not a valid ", message.GetTypeName()));
  }
  return true;
}

absl::Status GrpcCall::Send(const google::protobuf::Message& message) {
  const size_t size = message.ByteSizeLong();
  if (size > std::numeric_limits<int>::max()) {
    return absl::OutOfRangeError("the response is past the limit of 2 GiB");
  }
  grpc::Slice slice(size);
  message.SerializeWithCachedSizesToArray(const_cast<uint8_t*>(slice.begin()));
  const grpc::ByteBuffer bytes(&slice, 1);

  std::unique_lock lock(mutex_);
  RETURN_IF_ERROR(AwaitClient(lock, [&] { return !writing_; }));
  writing_ = true;
  ++tags_out_;
  stream_.Write(bytes, &written_tag_);
  return absl::OkStatus();
}

bool GrpcCall::IsListening() {
  const std::lock_guard lock(mutex_);
  return !writing_;
}

absl::Status GrpcCall::CheckWanted() {
  return abandoned_ ? why_abandoned_ : absl::OkStatus();
}

void GrpcCall::Finish(const absl::Status& status) {
  const std::lock_guard lock(mutex_);
  SetOutcome(status);
}

bool GrpcCall::Handle(Event event, bool ok) {
  const std::lock_guard lock(mutex_);
  --tags_out_;
  changed_.notify_all();
  bool starts = false;
  switch (event) {
    case Event::kAccepted:
      context_.AddInitialMetadata(kRevisionHeader, kRevision);
      waiting_since_ = Clock::now();
      StartRead();
      break;
    case Event::kRead:
      starts = HandleRead(ok);
      break;
    case Event::kWritten:
      writing_ = false;
      if (!ok) Abandon(WhyClosed(context_));
      break;
    case Event::kFinished:
      break;
    case Event::kClosed:
      if (context_.IsCancelled()) Abandon(WhyClosed(context_));
      break;
  }
  ContinueFinishing();
  return starts;
}

void GrpcCall::EndIfStalled(Clock::time_point now) {
  const std::lock_guard lock(mutex_);
  if (!waiting_since_ || now - *waiting_since_ < idle_timeout_) return;
  waiting_since_.reset();
  Abandon(absl::DeadlineExceededError(
      absl::StrCat("the client was idle for ",
                   std::chrono::duration<double>(idle_timeout_).count(),
                   " s (--idle-timeout)")));
  // A status would wait behind the message that the client does not read.
  if (writing_ || outcome_) context_.TryCancel();
  if (!started_) SetOutcome(why_abandoned_);
}

bool GrpcCall::IsSendingItsLast() {
  const std::lock_guard lock(mutex_);
  return outcome_ && writing_;
}

bool GrpcCall::IsOver() {
  const std::lock_guard lock(mutex_);
  return outcome_sent_ && tags_out_ == 0;
}

// A read fails alike at the end of the upload, at the end of the connection and
// past gRPC's own limit on size. kClosed tells them apart, but too late to keep
// half an upload from passing as whole. So the limit is ours to check.
absl::Status GrpcCall::FaultOfRead(bool ok) {
  if (ok && received_.Length() > kMaxRequestBytes) {
    return absl::ResourceExhaustedError(
        absl::StrCat("a message of ", received_.Length(),
                     " bytes is past the limit of 32 MiB"));
  }
  return !ok && grpc_call_failed_before_recv_message(context_.c_call()) != 0
             ? WhyClosed(context_)
             : absl::OkStatus();
}

bool GrpcCall::HandleRead(bool ok) {
  const absl::Status fault = FaultOfRead(ok);
  if (!fault.ok()) {
    received_.Clear();
    Abandon(fault);
  }
  inbox_ = ok && fault.ok() ? Inbox::kFull : Inbox::kEnded;
  if (started_ || outcome_) return false;
  if (inbox_ == Inbox::kEnded) {
    SetOutcome(fault.ok()
                   ? absl::InvalidArgumentError("the call holds no request")
                   : fault);
    return false;
  }
  waiting_since_.reset();
  started_ = true;
  return true;
}

template <typename Predicate>
absl::Status GrpcCall::AwaitClient(std::unique_lock<std::mutex>& lock,
                                   Predicate ready) {
  waiting_since_ = Clock::now();
  const auto is_over = [&] { return abandoned_ || ready(); };
  if (!is_over()) {
    AwaitIo([&](std::chrono::milliseconds timeout) {
      return changed_.wait_for(lock, timeout, is_over);
    });
  }
  waiting_since_.reset();
  return CheckWanted();
}

void GrpcCall::StartRead() {
  inbox_ = Inbox::kReading;
  received_.Clear();
  ++tags_out_;
  stream_.Read(&received_, &read_tag_);
}

void GrpcCall::Abandon(absl::Status why) {
  if (abandoned_) return;
  why_abandoned_ = std::move(why);
  abandoned_ = true;
  changed_.notify_all();
}

void GrpcCall::SetOutcome(const absl::Status& status) {
  if (outcome_) return;
  outcome_ = status;
  waiting_since_ = Clock::now();
  ContinueFinishing();
}

void GrpcCall::ContinueFinishing() {
  if (!outcome_ || outcome_sent_) return;
  if (writing_) {  // gRPC allows no Finish() beside a Write().
    // A client may read nothing until it has written all, so let it.
    if (inbox_ == Inbox::kFull) {
      waiting_since_ = Clock::now();
      StartRead();
    }
    return;
  }
  outcome_sent_ = true;
  ++tags_out_;
  stream_.Finish(ToGrpc(*outcome_), &finished_tag_);
}

}  // namespace loudmill
