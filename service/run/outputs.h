// The kinds of file that a job writes.

#ifndef SERVICE_RUN_OUTPUTS_H_
#define SERVICE_RUN_OUTPUTS_H_

#include <functional>
#include <memory>

#include "absl/status/status.h"
#include "service/io/output_file.h"
#include "service/io/spool.h"
#include "service/jobs/job_context.h"

namespace loudmill {

// A file in the spool, which Commit() hands to `deliver`.
std::unique_ptr<JobOutput> SpooledOutput(
    Spool& spool, std::function<absl::Status(ByteSource&)> deliver);

// `file`, which Commit() commits unless `approve` fails.
std::unique_ptr<JobOutput> NamedOutput(std::unique_ptr<OutputFile> file,
                                       std::function<absl::Status()> approve);

}  // namespace loudmill

#endif  // SERVICE_RUN_OUTPUTS_H_
