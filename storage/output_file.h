#ifndef STORAGE_OUTPUT_FILE_H_
#define STORAGE_OUTPUT_FILE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "storage/descriptor.h"
#include "storage/root.h"

namespace loudmill {

enum class IfExists {
  kRefuse,   // ALREADY_EXISTS.
  kReplace,  // Keeps the permissions and, where allowed, the owner.
};

// What IfExists::kRefuse answers.
absl::Status OutputExistsError();

// A file that appears whole under its name on Commit(), or not at all. Where
// the file system allows, it has no name until then, so that even a killed
// process leaves nothing. Errors do not name the path.
class OutputFile final : public ByteSink {
 public:
  // A symbolic link at `path` stays, and its target is written. Anything there
  // but a regular file is refused.
  static absl::StatusOr<std::unique_ptr<OutputFile>> Create(
      const std::string& path, IfExists if_exists,
      const Root& root = Root::Anywhere());

  ~OutputFile() override;

  absl::Status WriteAt(uint64_t offset,
                       std::span<const uint8_t> bytes) override;
  uint64_t size() const override { return size_; }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) const {
    return file_.ReadAt(offset, buffer);
  }

  // Flushes to the disk and gives the file its name, if `approve`
  // then agrees.
  absl::Status Commit(
      absl::FunctionRef<absl::Status()> approve = absl::OkStatus);

 private:
  explicit OutputFile(IfExists if_exists) : if_exists_(if_exists) {}

  absl::Status Locate(std::string path, const Root& root);
  absl::Status OpenTemporary();
  absl::Status AdoptExisting();
  absl::Status Rename();

  IfExists if_exists_;
  Descriptor folder_;
  Descriptor file_;
  std::string name_;
  std::string temporary_name_;  // Empty while the file has none.
  uint64_t size_ = 0;
};

}  // namespace loudmill

#endif  // STORAGE_OUTPUT_FILE_H_
