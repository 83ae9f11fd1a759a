// The kinds of file that a job writes.

#ifndef SERVICE_RUNTIME_OUTPUTS_H_
#define SERVICE_RUNTIME_OUTPUTS_H_

#include <functional>
#include <memory>

#include "absl/status/status.h"
#include "media/job_context.h"
#include "storage/output_file.h"
#include "storage/spool.h"

namespace loudmill {

// A file in the spool, which Commit() hands to `deliver`.
std::unique_ptr<JobOutput> SpooledOutput(
    Spool& spool, std::function<absl::Status(ByteSource&)> deliver);

// `file`, which Commit() commits unless `approve` fails.
std::unique_ptr<JobOutput> NamedOutput(std::unique_ptr<OutputFile> file,
                                       std::function<absl::Status()> approve);

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_OUTPUTS_H_
