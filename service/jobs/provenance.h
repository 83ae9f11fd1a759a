#ifndef SERVICE_JOBS_PROVENANCE_H_
#define SERVICE_JOBS_PROVENANCE_H_

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "media/job_context.h"
#include "proto/check.pb.h"

namespace loudmill {

// `context`, but it takes the SHA-256 of each input from the bytes that the job
// reads, so that an upload need not be kept and a file is mostly read once.
class HashingContext final : public ForwardingContext {
 public:
  explicit HashingContext(JobContext& context);
  ~HashingContext() override;

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override;

  // Reads what the job has left unread of each input that it opened.
  absl::StatusOr<v1::Provenance> Finish();

 private:
  struct File;
  class Source;

  std::mutex mutex_;
  // By path and upload index.
  std::map<std::pair<std::string, uint32_t>, std::unique_ptr<File>> files_;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_PROVENANCE_H_
