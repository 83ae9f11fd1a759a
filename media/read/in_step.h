// Several readers of the same inputs, for the price of one read.

#ifndef MEDIA_READ_IN_STEP_H_
#define MEDIA_READ_IN_STEP_H_

#include <cstddef>
#include <span>

#include "absl/functional/function_ref.h"
#include "media/job_context.h"

namespace loudmill {

// Calls `run(index, its_context)` for each index below `count`. The calls take
// turns, each on a thread of its own, so that none gets ahead of the others in
// `inputs`. They use one core between them, and share what is read.
void RunInStep(JobContext& context, std::span<const MediaInput> inputs,
               size_t count, absl::FunctionRef<void(size_t, JobContext&)> run);

}  // namespace loudmill

#endif  // MEDIA_READ_IN_STEP_H_
