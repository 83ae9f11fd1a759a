// Turns a job on one programme into a job on all that a selection names.

#ifndef MEDIA_READ_EACH_PROGRAMME_H_
#define MEDIA_READ_EACH_PROGRAMME_H_

#include <algorithm>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "audio/status.h"
#include "media/read/input_bytes.h"
#include "media/read/media_file.h"
#include "media/read/selection.h"

namespace loudmill {

template <typename Result>
struct ProgrammeOutcome {
  Selection selection;  // Of this programme alone.
  absl::StatusOr<Result> result;
};

// One for each programme, of which at least one succeeded.
template <typename Result>
using ProgrammeOutcomes = std::vector<ProgrammeOutcome<Result>>;

// Runs the job for one programme, and keeps its result under `key`. It returns
// the job's status. Calls may come from several threads, but one at a time.
using RunProgramme =
    absl::FunctionRef<absl::Status(const Selection&, JobContext&, size_t key)>;

// Calls `run` for each programme of `selection`, and returns the keys of those
// that count, in order. A multiplex is read once for all its tracks.
absl::StatusOr<std::vector<size_t>> RunEachProgramme(const MediaInput& input,
                                                     const Selection& selection,
                                                     JobContext& context,
                                                     RunProgramme run);

// Calls `run_one(selection, context)` for each programme. It fails only if they
// all do. Errors name the input.
template <typename Result, typename RunOne>
absl::StatusOr<ProgrammeOutcomes<Result>> ForEachProgramme(
    const MediaInput& input, const Selection& selection, JobContext& context,
    RunOne run_one) {
  std::map<size_t, ProgrammeOutcome<Result>> by_key;
  const auto run = [&](const Selection& one, JobContext& its, size_t key) {
    absl::StatusOr<Result> result = run_one(one, its);
    absl::Status status = result.status();
    by_key[key] = {one, NamingInput(input, std::move(result))};
    return status;
  };
  ASSIGN_OR_RETURN(
      const std::vector<size_t> keys,
      NamingInput(input, RunEachProgramme(input, selection, context, run)));
  ProgrammeOutcomes<Result> outcomes;
  for (const size_t key : keys) outcomes.push_back(std::move(by_key[key]));
  const bool any_succeeded = std::ranges::any_of(
      outcomes, [](const auto& outcome) { return outcome.result.ok(); });
  if (!any_succeeded) return outcomes.front().result.status();
  return outcomes;
}

}  // namespace loudmill

#endif  // MEDIA_READ_EACH_PROGRAMME_H_
