#include "service/jobs/provenance.h"

#include <algorithm>
#include <tuple>
#include <vector>

#include "audio/status.h"
#include "audio/url.h"
#include "audio/version.h"
#include "storage/digest.h"

namespace loudmill {
namespace {

constexpr int kMostListedFiles = 2000;
constexpr size_t kReadBytes = 256 << 10;

}  // namespace

struct HashingContext::File {
  // Hashes up to `end`, or to the end of `source`. The caller holds `mutex`.
  void CatchUp(ByteSource& source, uint64_t end, JobContext& context) {
    std::vector<uint8_t> buffer;
    while (status.ok() && !has_ended && hashed_bytes < end) {
      buffer.resize(std::min<uint64_t>(kReadBytes, end - hashed_bytes));
      const absl::StatusOr<size_t> count = source.ReadAt(hashed_bytes, buffer);
      status = count.ok() ? context.CheckWanted() : count.status();
      if (status.ok()) Take(hashed_bytes, buffer, *count, source);
    }
  }

  // A read at `offset` filled `count` bytes of `buffer`.
  void Take(uint64_t offset, std::span<const uint8_t> buffer, size_t count,
            const ByteSource& source) {
    if (has_ended || offset > hashed_bytes || offset + count < hashed_bytes)
      return;
    hash.Add(buffer.first(count).subspan(hashed_bytes - offset));
    hashed_bytes = offset + count;
    has_ended = count < buffer.size() || source.size() == hashed_bytes;
  }

  MediaInput input;
  std::mutex mutex = {};
  Sha256 hash = {};
  uint64_t hashed_bytes = 0;
  bool has_ended = false;
  absl::Status status = {};
};

class HashingContext::Source final : public ByteSource {
 public:
  Source(std::unique_ptr<ByteSource> source, File& file, JobContext& context)
      : source_(std::move(source)), file_(file), context_(context) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    ASSIGN_OR_RETURN(const size_t count, source_->ReadAt(offset, buffer));
    const std::lock_guard lock(file_.mutex);
    file_.Take(offset, buffer, count, *source_);
    return count;
  }
  std::optional<uint64_t> size() const override { return source_->size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return source_->AwaitSize(); }
  bool Prefetch(uint64_t offset, uint64_t count) override {
    return source_->Prefetch(offset, count);
  }
  std::string location() const override { return source_->location(); }
  void ReleaseBefore(uint64_t offset) override {
    const std::lock_guard lock(file_.mutex);
    file_.CatchUp(*source_, offset, context_);
    source_->ReleaseBefore(offset);
  }

 private:
  std::unique_ptr<ByteSource> source_;
  File& file_;
  JobContext& context_;
};

HashingContext::HashingContext(JobContext& context)
    : ForwardingContext(context) {}
HashingContext::~HashingContext() = default;

absl::StatusOr<std::unique_ptr<ByteSource>> HashingContext::OpenInput(
    const MediaInput& input) {
  ASSIGN_OR_RETURN(auto source, ForwardingContext::OpenInput(input));
  const std::lock_guard lock(mutex_);
  std::unique_ptr<File>& file = files_[{input.path, input.upload_index}];
  if (file == nullptr) file.reset(new File{input});
  return std::make_unique<Source>(std::move(source), *file, *this);
}

absl::StatusOr<v1::Provenance> HashingContext::Finish() {
  std::vector<std::pair<bool, v1::Provenance::File>> hashed;
  for (const auto& [key, file] : files_) {
    if (!file->has_ended && file->status.ok()) {
      const auto source = ForwardingContext::OpenInput(file->input);
      file->status = source.status();
      if (source.ok()) file->CatchUp(**source, UINT64_MAX, *this);
    }
    // A segment that broke off is a gap in the result, and no part of it.
    RETURN_IF_ERROR(CheckWanted());
    if (file->input.is_part && !file->has_ended && file->hashed_bytes == 0)
      continue;
    RETURN_IF_ERROR(At("taking its SHA-256", file->status));
    v1::Provenance::File& entry =
        hashed.emplace_back(file->input.is_part, v1::Provenance::File()).second;
    entry.set_name(WithoutSecrets(file->input.display_name()));
    entry.set_size_bytes(file->hashed_bytes);
    entry.set_sha256(file->hash.Finish());
  }
  std::ranges::stable_sort(hashed, {}, [](const auto& one) {
    return std::tie(one.first, one.second.name());
  });
  v1::Provenance provenance;
  provenance.set_version(std::string(kVersion));
  std::vector<std::string> unlisted;
  for (const auto& [is_part, entry] : hashed) {
    if (provenance.files_size() < kMostListedFiles) {
      *provenance.add_files() = entry;
    } else {
      unlisted.push_back(entry.sha256() + "\n");
    }
  }
  std::ranges::sort(unlisted);
  Sha256 rest;
  for (const std::string& line : unlisted)
    rest.Add({reinterpret_cast<const uint8_t*>(line.data()), line.size()});
  provenance.set_unlisted_files(unlisted.size());
  if (!unlisted.empty()) provenance.set_unlisted_sha256(rest.Finish());
  return provenance;
}

}  // namespace loudmill
