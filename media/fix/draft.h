#ifndef MEDIA_FIX_DRAFT_H_
#define MEDIA_FIX_DRAFT_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "media/job_context.h"

namespace loudmill {

// The output while it is being made. It starts as the input, and each step
// writes a new version. As a job's context it opens the latest version in the
// input's place, so that a draft is read and judged exactly as a file is, and
// it reports how far each reading has come.
class Draft final : public ForwardingContext {
 public:
  // Without a destination, versions are scratch files. `context` must outlive
  // this.
  Draft(MediaInput input, std::optional<Destination> destination,
        JobContext& context)
      : ForwardingContext(context),
        input_(std::move(input)),
        destination_(std::move(destination)) {}

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override;

  const MediaInput& input() const { return input_; }
  // What progress is reported as. It must be a literal.
  void set_stage(const char* stage) { stage_ = stage; }

  // The latest version, to be patched; null while that is the input.
  ScratchFile* file() { return file_.get(); }

  // `write` makes the next version, in an empty file. What reads the one before
  // must not be used afterwards.
  absl::Status Rewrite(absl::FunctionRef<absl::Status(ScratchFile&)> write);

  // Back to the input, with no warnings.
  void Reset();

  // Delivers the latest version, which is a copy if there is no other.
  absl::Status Commit();

  // What the steps so far could not keep.
  std::vector<std::string>& warnings() { return warnings_; }

 private:
  MediaInput input_;
  std::optional<Destination> destination_;
  const char* stage_ = "measuring";
  std::unique_ptr<ScratchFile> file_;
  JobOutput* output_ = nullptr;  // `file_`, if it has a destination.
  std::vector<std::string> warnings_;
};

}  // namespace loudmill

#endif  // MEDIA_FIX_DRAFT_H_
