#ifndef SERVICE_TESTING_FAKE_JOBS_H_
#define SERVICE_TESTING_FAKE_JOBS_H_

#include <atomic>
#include <span>

#include "absl/status/status.h"
#include "service/runtime/job_kind.h"

namespace loudmill {

// Stand-ins for the jobs, and what they have been up to. One at a time.
//
// `Measure` reads its input and returns it as its one warning, within the limit
// on header bytes. Some names make it do more first: "hold" reports progress
// until `released`, "flaky" is UNAVAILABLE until then, "throw" throws, and
// "early" answers without reading. `Decode` sends its input between a header
// and a trailer; for the name "endless" it sends 256 KiB messages for ever.
// `Tag` copies each file through a scratch file, and for the name "flaky" is
// UNAVAILABLE after its first copy. `Monitor` is "hold" as a live job.
struct FakeJobs {
  FakeJobs();

  static std::span<const JobKind> kinds();

  std::atomic<bool> released = false;
  std::atomic<int> started = 0;
  std::atomic<int> ended = 0;
  std::atomic<int> inputs_read = 0;  // To their end.
  std::atomic<int> messages_sent = 0;
  std::atomic<absl::StatusCode> last_code = absl::StatusCode::kOk;
};

}  // namespace loudmill

#endif  // SERVICE_TESTING_FAKE_JOBS_H_
