#ifndef CLI_OUTPUT_OUTPUT_TARGET_H_
#define CLI_OUTPUT_OUTPUT_TARGET_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "storage/descriptor.h"
#include "storage/output_file.h"
#include "storage/spool.h"

namespace loudmill::cli {

// Where the user wants a file. A regular file or a URL appears whole on
// Commit() or not at all; "-", a pipe or a device gets the bytes as they come.
// Errors name it.
class OutputTarget {
 public:
  static absl::StatusOr<OutputTarget> Open(
      const std::string& path, IfExists if_exists = IfExists::kReplace);

  absl::Status Append(absl::string_view bytes);

  // Overwrites what was appended first. Does nothing if it has left already.
  absl::Status RewriteStart(absl::string_view bytes);

  absl::Status Commit();

  bool is_terminal() const;

 private:
  OutputTarget() = default;

  // An object, which waits in the spool until it is whole.
  struct Object {
    std::string url;
    IfExists if_exists;
    Spool spool{TemporaryFolder()};
    SpoolFile file{spool};
  };

  ByteSink* sink() const;

  std::string name_;
  std::unique_ptr<OutputFile> file_;
  std::unique_ptr<Object> object_;
  Descriptor stream_;                     // If there is neither.
  std::optional<uint64_t> stream_start_;  // If it can be rewritten.
};

// Whether both paths lead to one regular file.
bool IsSameFile(const std::string& first, const std::string& second);

}  // namespace loudmill::cli

#endif  // CLI_OUTPUT_OUTPUT_TARGET_H_
