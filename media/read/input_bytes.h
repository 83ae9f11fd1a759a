#ifndef MEDIA_READ_INPUT_BYTES_H_
#define MEDIA_READ_INPUT_BYTES_H_

#include <memory>
#include <utility>

#include "audio/byte_source.h"
#include "audio/status.h"
#include "media/job_context.h"

namespace loudmill {

// An input as a job reads it. Reads stop with the job, even in a long search
// that yields no audio, and an upload is kept until AllowRelease(), so that it
// can be read again.
class InputBytes final : public ByteSource {
 public:
  InputBytes(std::unique_ptr<ByteSource> source, JobContext& context)
      : source_(std::move(source)), context_(context) {}

  // Call once every reader that will be needed is open.
  void AllowRelease() { may_release_ = true; }
  // Takes that back, before anything has been released.
  void Keep() { may_release_ = false; }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    RETURN_IF_ERROR(context_.CheckWanted());
    return source_->ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return source_->size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return source_->AwaitSize(); }
  void ReleaseBefore(uint64_t offset) override {
    if (may_release_) source_->ReleaseBefore(offset);
  }
  bool Prefetch(uint64_t offset, uint64_t count) override {
    return source_->Prefetch(offset, count);
  }
  std::string location() const override { return source_->location(); }

 private:
  std::unique_ptr<ByteSource> source_;
  JobContext& context_;
  bool may_release_ = false;
};

// `context` for a job that opens its inputs more than once: uploads are kept.
class RereadingContext final : public ForwardingContext {
 public:
  using ForwardingContext::ForwardingContext;

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override {
    ASSIGN_OR_RETURN(auto source, ForwardingContext::OpenInput(input));
    return std::make_unique<InputBytes>(std::move(source), *this);
  }
};

}  // namespace loudmill

#endif  // MEDIA_READ_INPUT_BYTES_H_
