#ifndef INCLUDE_BINDING_FILE_REQUEST_H_
#define INCLUDE_BINDING_FILE_REQUEST_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "include/binding/boundary.h"
#include "media/job_context.h"
#include "media/read/selection.h"

namespace loudmill::binding {

// The file that a caller names, and the world of the job that reads it: local
// files, no outputs and no other threads.
class FileRequest : public Handle, public JobContext {
 public:
  absl::Status Set(const char* path, const loudmill_reader_options* options);

  const MediaInput& input() const { return input_; }
  const Selection& selection() const { return selection_; }
  const Listening& listening() const { return listening_; }

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override;
  absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(
      const Destination& destination, const MediaInput& input) override;
  std::unique_ptr<ScratchFile> CreateScratch() override;
  void ReportProgress(absl::string_view /*stage*/,
                      std::optional<double> /*fraction*/) override {}
  absl::Status CheckWanted() override { return absl::OkStatus(); }
  IdleThreads& idle_threads() override { return no_threads_; }

 private:
  MediaInput input_;
  Selection selection_;
  Listening listening_;
  IdleThreads no_threads_;
};

}  // namespace loudmill::binding

#endif  // INCLUDE_BINDING_FILE_REQUEST_H_
