#include "service/runtime/outputs.h"

#include <utility>

#include "audio/status.h"

namespace loudmill {
namespace {

template <typename File>
class Contents final : public ByteSource {
 public:
  explicit Contents(const File& file) : file_(file) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    return file_.ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return file_.size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return file_.size(); }

 private:
  const File& file_;
};

template <typename File>
class Output final : public JobOutput {
 public:
  Output(std::unique_ptr<File> file, std::function<absl::Status(File&)> commit)
      : file_(std::move(file)), commit_(std::move(commit)) {}

  absl::Status WriteAt(uint64_t offset,
                       std::span<const uint8_t> bytes) override {
    return file_->WriteAt(offset, bytes);
  }
  uint64_t size() const override { return file_->size(); }
  std::unique_ptr<ByteSource> ReadBack() override {
    return std::make_unique<Contents<File>>(*file_);
  }
  absl::Status Commit() override { return commit_(*file_); }

 private:
  std::unique_ptr<File> file_;
  std::function<absl::Status(File&)> commit_;
};

}  // namespace

std::unique_ptr<JobOutput> SpooledOutput(
    Spool& spool, std::function<absl::Status(ByteSource&)> deliver) {
  return std::make_unique<Output<SpoolFile>>(
      std::make_unique<SpoolFile>(spool),
      [deliver = std::move(deliver)](SpoolFile& file) {
        Contents contents(file);
        return deliver(contents);
      });
}

std::unique_ptr<JobOutput> NamedOutput(std::unique_ptr<OutputFile> file,
                                       std::function<absl::Status()> approve) {
  return std::make_unique<Output<OutputFile>>(
      std::move(file), [approve = std::move(approve)](OutputFile& output) {
        RETURN_IF_ERROR(approve());
        return output.Commit();
      });
}

}  // namespace loudmill
