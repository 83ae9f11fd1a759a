#include "media/fix/draft.h"

#include <utility>

#include "audio/status.h"
#include "container/rewrite/copy_bytes.h"

namespace loudmill {
namespace {

// Never releases what it has read, so an upload can be read again.
class ReportingSource final : public ByteSource {
 public:
  ReportingSource(std::unique_ptr<ByteSource> source, const char* stage,
                  JobContext& context)
      : source_(std::move(source)), stage_(stage), context_(context) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    RETURN_IF_ERROR(context_.CheckWanted());
    std::optional<double> fraction;
    if (const uint64_t bytes = size().value_or(0); bytes > 0) {
      fraction = static_cast<double>(offset) / static_cast<double>(bytes);
    }
    context_.ReportProgress(stage_, fraction);
    return source_->ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return source_->size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return source_->AwaitSize(); }
  bool Prefetch(uint64_t offset, uint64_t count) override {
    return source_->Prefetch(offset, count);
  }
  std::string location() const override { return source_->location(); }

 private:
  std::unique_ptr<ByteSource> source_;
  const char* stage_;
  JobContext& context_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ByteSource>> Draft::OpenInput(
    const MediaInput& input) {
  if (file_ != nullptr && input == input_) {
    return std::make_unique<ReportingSource>(file_->ReadBack(), stage_, *this);
  }
  ASSIGN_OR_RETURN(auto source, ForwardingContext::OpenInput(input));
  return std::make_unique<ReportingSource>(std::move(source), stage_, *this);
}

absl::Status Draft::Rewrite(
    absl::FunctionRef<absl::Status(ScratchFile&)> write) {
  std::unique_ptr<ScratchFile> next;
  JobOutput* output = nullptr;
  if (destination_) {
    ASSIGN_OR_RETURN(auto created, CreateOutput(*destination_, input_));
    output = created.get();
    next = std::move(created);
  } else {
    next = CreateScratch();
  }
  RETURN_IF_ERROR(write(*next));
  file_ = std::move(next);
  output_ = output;
  return absl::OkStatus();
}

void Draft::Reset() {
  file_.reset();
  output_ = nullptr;
  warnings_.clear();
}

absl::Status Draft::Commit() {
  if (!destination_ || (file_ == nullptr && destination_->in_place))
    return absl::OkStatus();
  if (file_ == nullptr) {
    set_stage("copying");
    ASSIGN_OR_RETURN(const auto source, OpenInput(input_));
    ASSIGN_OR_RETURN(const uint64_t size, source->AwaitSize());
    RETURN_IF_ERROR(Rewrite(
        [&](ScratchFile& copy) { return CopyBytes(*source, 0, size, copy); }));
  }
  return output_->Commit();
}

}  // namespace loudmill
