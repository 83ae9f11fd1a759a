#ifndef CLI_CLIENT_TRANSFERS_H_
#define CLI_CLIENT_TRANSFERS_H_

#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "cli/client/client.h"
#include "cli/client/upload.h"
#include "cli/output/output_target.h"

namespace loudmill::v1 {
class Chunk;
}  // namespace loudmill::v1

namespace loudmill::cli {

// The files of one call that the service cannot reach by path.
class Transfers {
 public:
  // Fills in each of the call's Media and Destination messages.
  static absl::StatusOr<Transfers> Prepare(const Call& call, bool is_remote);

  std::vector<Upload>& uploads() { return uploads_; }

  // Readies a second attempt, if that can be done.
  bool Rewind();

  absl::Status Receive(const v1::Chunk& chunk);

  // Gives the downloads that arrived their names.
  absl::Status Commit();

 private:
  struct Download {
    OutputTarget target;
    bool has_begun = false;
  };

  absl::Status AddInput(const Call::File& file, bool is_remote);
  absl::Status AddOutput(const Call::Output& output, bool is_remote);

  std::vector<Upload> uploads_;
  std::vector<Download> downloads_;
};

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_TRANSFERS_H_
