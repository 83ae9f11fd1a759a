#ifndef STORAGE_ROOT_H_
#define STORAGE_ROOT_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "storage/descriptor.h"

namespace loudmill {

struct VersionedSource {
  std::unique_ptr<ByteSource> bytes = nullptr;
  std::string version = {};  // Differs once the name stands for other bytes.
};

// ABORTED, for an input whose version is no longer the one that was opened.
absl::Status InputChangedError();

// Where clients' paths may lead. Errors do not name the path.
class Root {
 public:
  // Any path, relative to the working directory.
  static Root Anywhere();

  // No path at all. `flag` is the setting that would allow some.
  static Root Nowhere(std::string flag);

  // Paths that stay inside `folder`, which `flag` set. Neither `..`, a
  // symbolic link nor one that is swapped in meanwhile leads out.
  static absl::StatusOr<Root> Beneath(const std::string& folder,
                                      std::string flag);

  // Keeps clients from the file at `path`, under whatever name they reach it.
  void Withhold(std::string path) { withheld_.push_back(std::move(path)); }

  // Fails if `name` in the open folder `place` is withheld, or with an empty
  // `name`, `place` itself.
  absl::Status CheckNotWithheld(const Descriptor& place,
                                const std::string& name = "") const;

  // A regular file. Anything else is refused without being opened, so a FIFO or
  // a device cannot block the caller. Any thread may read the result.
  absl::StatusOr<std::unique_ptr<ByteSource>> OpenFile(
      const std::string& path) const;

  // As VersionedSource has it, and the same under each of a file's names.
  absl::StatusOr<std::string> VersionOf(const std::string& path) const;

  absl::StatusOr<Descriptor> OpenFolder(const std::string& path) const;

  // Fails for Nowhere().
  absl::Status CheckTakesPaths() const;

  // `path` in a form that means the same file to another root.
  std::string FullPath(const std::string& path) const;

 private:
  Root() = default;

  absl::StatusOr<Descriptor> Open(const std::string& path, int flags) const;
  absl::StatusOr<Descriptor> Walk(const std::string& path, int flags) const;

  std::string flag_;  // Empty if paths may lead anywhere.
  std::string real_path_;
  std::shared_ptr<const Descriptor> folder_;
  std::vector<std::string> withheld_;
};

}  // namespace loudmill

#endif  // STORAGE_ROOT_H_
