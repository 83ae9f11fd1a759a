#include "service/runtime/job_files.h"

#include <utility>

#include "audio/status.h"
#include "audio/url.h"
#include "proto/media.pb.h"
#include "service/runtime/fields.h"
#include "storage/output_file.h"

namespace loudmill {
namespace {

// Tells the requester how much is read, for jobs that report no progress.
class NotedSource final : public ByteSource {
 public:
  NotedSource(std::unique_ptr<ByteSource> file, Requester& requester)
      : file_(std::move(file)), requester_(requester) {
    requester_.NoteReading(file_->size().value_or(0), 0);
  }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    requester_.NoteReading(0, buffer.size());
    return file_->ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return file_->size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return file_->AwaitSize(); }
  void ReleaseBefore(uint64_t offset) override { file_->ReleaseBefore(offset); }
  bool Prefetch(uint64_t offset, uint64_t count) override {
    return file_->Prefetch(offset, count);
  }
  std::string location() const override { return file_->location(); }

 private:
  std::unique_ptr<ByteSource> file_;
  Requester& requester_;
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
    return std::make_unique<FileContents<File>>(*file_);
  }
  absl::Status Commit() override { return commit_(*file_); }

 private:
  std::unique_ptr<File> file_;
  std::function<absl::Status(File&)> commit_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ByteSource>> JobFiles::Open(
    const std::string& path) {
  VersionedSource file;
  if (IsUrl(path)) {
    ASSIGN_OR_RETURN(
        file, runtime_.remote.Open(path, runtime_.spool, check_wanted()));
  } else {
    ASSIGN_OR_RETURN(file.version, runtime_.media_root.VersionOf(path));
    ASSIGN_OR_RETURN(file.bytes, runtime_.media_root.OpenFile(path));
  }
  if (!job_.kind.is_live) {  // A live playlist is meant to change.
    const std::lock_guard lock(mutex_);
    if (versions_.try_emplace(path, file.version).first->second !=
        file.version) {
      return InputChangedError();
    }
  }
  return std::make_unique<NotedSource>(std::move(file.bytes), job_.requester);
}

absl::StatusOr<std::unique_ptr<JobOutput>> JobFiles::Create(
    const Destination& destination, const std::string& input) {
  std::string path = destination.path;
  if (destination.in_place)
    path = IsUrl(input) ? input : runtime_.media_root.FullPath(input);
  ASSIGN_OR_RETURN(const std::string replaced, VersionToReplace(input, path));
  const bool is_ours = job_.requester.OwnsOutput(path);
  const ObjectUpload upload = {
      .if_exists = destination.overwrite || destination.in_place || is_ours
                       ? IfExists::kReplace
                       : IfExists::kRefuse,
      .approve =
          [=, this] {
            RETURN_IF_ERROR(job_.requester.ApproveOutput(path, replaced));
            return CheckUnchanged(input);
          },
      .follows_attempt = is_ours};
  const auto note_delivery = [=, this] {
    const std::lock_guard lock(mutex_);
    delivered_.insert(input);
    if (!replaced.empty()) versions_.erase(input);
    return absl::OkStatus();
  };
  if (IsUrl(path)) {
    RETURN_IF_ERROR(
        runtime_.remote.CheckOutput(path, upload.if_exists, check_wanted()));
    return SpooledOutput(runtime_.spool, [=, this](ByteSource& file) {
      RETURN_IF_ERROR(
          runtime_.remote.Upload(path, file, upload, check_wanted()));
      return note_delivery();
    });
  }
  ASSIGN_OR_RETURN(auto file, OutputFile::Create(path, upload.if_exists,
                                                 runtime_.output_root));
  return std::make_unique<Output<OutputFile>>(
      std::move(file), [=](OutputFile& output) {
        RETURN_IF_ERROR(output.Commit(upload.approve));
        return note_delivery();
      });
}

absl::Status JobFiles::CheckInputsUnchanged() {
  for (const v1::Media* media : FindAll<v1::Media>(job_.request)) {
    if (delivered_.contains(media->path())) continue;
    RETURN_IF_ERROR(At(NameOf(*media), CheckUnchanged(media->path())));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> JobFiles::VersionOf(const std::string& path) {
  return IsUrl(path) ? runtime_.remote.VersionOf(path, check_wanted())
                     : runtime_.media_root.VersionOf(path);
}

absl::Status JobFiles::CheckUnchanged(const std::string& path) {
  std::string opened;
  {
    const std::lock_guard lock(mutex_);
    if (!versions_.contains(path)) return absl::OkStatus();
    opened = versions_[path];
  }
  const absl::StatusOr<std::string> now = VersionOf(path);
  // A signature that has run out since the last read says nothing of a change.
  if (IsUrl(path) && absl::IsPermissionDenied(now.status()))
    return absl::OkStatus();
  if (!now.ok() && !absl::IsNotFound(now.status())) return now.status();
  return now.ok() && *now == opened ? absl::OkStatus() : InputChangedError();
}

bool JobFiles::IsSameFile(const std::string& input, const std::string& output) {
  if (input.empty()) return false;
  if (IsUrl(input) || IsUrl(output))
    return WithoutSecrets(input) == WithoutSecrets(output);
  const absl::StatusOr<std::string> version =
      runtime_.media_root.VersionOf(input);
  return version.ok() && version == runtime_.output_root.VersionOf(output);
}

// The version of `input` if `output` would replace it, and else empty.
absl::StatusOr<std::string> JobFiles::VersionToReplace(
    const std::string& input, const std::string& output) {
  if (job_.kind.in_place == JobKind::InPlace::kNever) {
    for (const v1::Media* media : FindAll<v1::Media>(job_.request)) {
      if (IsSameFile(media->path(), output)) {
        return absl::InvalidArgumentError("the output would replace the input");
      }
    }
  }
  if (!IsSameFile(input, output)) return "";
  ASSIGN_OR_RETURN(std::string version, VersionOf(input));
  if (job_.kind.in_place == JobKind::InPlace::kOnce &&
      job_.requester.OwnsOutput(output) &&
      !job_.requester.MeantToReplace(version)) {
    return absl::AbortedError(
        "an earlier attempt has replaced the input, and died before it could "
        "report");
  }
  return version;
}

CheckWanted JobFiles::check_wanted() {
  return [this] { return job_.requester.CheckWanted(); };
}

std::unique_ptr<JobOutput> SpooledOutput(
    Spool& spool, std::function<absl::Status(ByteSource&)> deliver) {
  return std::make_unique<Output<SpoolFile>>(
      std::make_unique<SpoolFile>(spool),
      [deliver = std::move(deliver)](SpoolFile& file) {
        FileContents contents(file);
        return deliver(contents);
      });
}

}  // namespace loudmill
