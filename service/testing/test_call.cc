#include "service/testing/test_call.h"

#include <utility>

#include "google/protobuf/message.h"
#include "grpcpp/channel.h"
#include "grpcpp/client_context.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/support/sync_stream.h"
#include "service/rpc/protocol.h"

namespace loudmill {

using google::protobuf::Message;

struct TestCall::Stream {
  std::string path;
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<Message, Message>> messages;
  bool writing = true;
};

std::shared_ptr<grpc::Channel> Connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetMaxReceiveMessageSize(-1);
  return grpc::CreateCustomChannel(
      "ipv4:" + address, grpc::InsecureChannelCredentials(), arguments);
}

TestCall::TestCall(const std::shared_ptr<grpc::Channel>& channel,
                   const std::string& method,
                   std::chrono::milliseconds deadline)
    : stream_(std::make_unique<Stream>()) {
  using grpc::internal::RpcMethod;
  stream_->path = "/loudmill.v1." + method;
  stream_->context.set_deadline(std::chrono::system_clock::now() + deadline);
  stream_->messages.reset(
      grpc::internal::ClientReaderWriterFactory<Message, Message>::Create(
          channel.get(),
          RpcMethod(stream_->path.c_str(), RpcMethod::BIDI_STREAMING),
          &stream_->context));
}

TestCall::~TestCall() = default;

bool TestCall::Write(const Message& message) {
  return stream_->messages->Write(message);
}

void TestCall::EndWriting() {
  if (std::exchange(stream_->writing, false)) stream_->messages->WritesDone();
}

bool TestCall::Read(Message& message) {
  return stream_->messages->Read(&message);
}

void TestCall::Cancel() { stream_->context.TryCancel(); }

absl::Status TestCall::Finish(Message& last) {
  EndWriting();
  while (Read(last)) {
  }
  return FromGrpc(stream_->messages->Finish());
}

}  // namespace loudmill
