#ifndef SERVICE_RUNTIME_JOB_FILES_H_
#define SERVICE_RUNTIME_JOB_FILES_H_

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "service/runtime/job.h"

namespace loudmill {

// The files that one job reaches by path or URL. It keeps the version of each
// input, so that no result or output stems from one that changed meanwhile. Any
// of the job's threads may call.
class JobFiles {
 public:
  JobFiles(const Job& job, Runtime& runtime) : job_(job), runtime_(runtime) {}

  absl::StatusOr<std::unique_ptr<ByteSource>> Open(const std::string& path);

  // `destination` has a path, or replaces the input at `input`. Commit() fails
  // if that input has changed.
  absl::StatusOr<std::unique_ptr<JobOutput>> Create(
      const Destination& destination, const std::string& input);

  // For the job's end: whether the request's own inputs are as they were, but
  // for those that an output was committed for.
  absl::Status CheckInputsUnchanged();

 private:
  absl::StatusOr<std::string> VersionOf(const std::string& path);
  absl::Status CheckUnchanged(const std::string& path);
  bool IsSameFile(const std::string& input, const std::string& output);
  absl::StatusOr<std::string> VersionToReplace(const std::string& input,
                                               const std::string& output);
  CheckWanted check_wanted();

  const Job& job_;
  Runtime& runtime_;
  std::mutex mutex_;
  std::map<std::string, std::string>
      versions_;  // By path, at the first Open().
  std::set<std::string> delivered_;
};

// A file in the spool, which Commit() hands to `deliver`.
std::unique_ptr<JobOutput> SpooledOutput(
    Spool& spool, std::function<absl::Status(ByteSource&)> deliver);

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_JOB_FILES_H_
