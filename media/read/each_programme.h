// Turns a job on one programme into a job on all that a selection names.

#ifndef MEDIA_READ_EACH_PROGRAMME_H_
#define MEDIA_READ_EACH_PROGRAMME_H_

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/status.h"
#include "media/read/input_bytes.h"
#include "media/read/media_file.h"
#include "media/read/selection.h"
#include "media/read/stated_programmes.h"

namespace loudmill {

template <typename Result>
struct ProgrammeOutcome {
  Selection selection;  // Of this programme alone.
  absl::StatusOr<Result> result;
};

// One for each programme, of which at least one succeeded.
template <typename Result>
using ProgrammeOutcomes = std::vector<ProgrammeOutcome<Result>>;

// A selection for each programme of `selection`.
absl::StatusOr<std::vector<Selection>> SplitSelection(
    const MediaInput& input, const Selection& selection, JobContext& context);

// Calls `run_one(selection, context)` for each programme. It fails only if they
// all do. Errors name the input.
template <typename Result, typename RunOne>
absl::StatusOr<ProgrammeOutcomes<Result>> ForEachProgramme(
    const MediaInput& input, const Selection& selection, JobContext& context,
    RunOne run_one) {
  RereadingContext rereading(context);
  JobContext& its = selection.is_several_programmes() ? rereading : context;
  ASSIGN_OR_RETURN(const auto selections,
                   NamingInput(input, SplitSelection(input, selection, its)));
  ProgrammeOutcomes<Result> outcomes;
  for (Selection one : selections) {
    if (!outcomes.empty()) RETURN_IF_ERROR(context.CheckWanted());
    one.splits_track = true;
    absl::StatusOr<Result> result = run_one(one, its);
    const auto stated = ProgrammesNamedBy(result.status());
    if (stated.empty()) {
      outcomes.push_back({one, NamingInput(input, std::move(result))});
      continue;
    }
    // Only the start was read, and none of an upload has been given up.
    one.channels = stated;
    ASSIGN_OR_RETURN(const auto parts,
                     NamingInput(input, SplitSelection(input, one, its)));
    for (const Selection& part : parts) {
      RETURN_IF_ERROR(context.CheckWanted());
      outcomes.push_back({part, NamingInput(input, run_one(part, rereading))});
    }
  }
  const bool any_succeeded = std::ranges::any_of(
      outcomes, [](const auto& outcome) { return outcome.result.ok(); });
  if (!any_succeeded) return outcomes.front().result.status();
  return outcomes;
}

}  // namespace loudmill

#endif  // MEDIA_READ_EACH_PROGRAMME_H_
