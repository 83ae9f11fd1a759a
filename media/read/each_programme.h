// Turns a job on one programme into a job on all that a selection names.

#ifndef MEDIA_READ_EACH_PROGRAMME_H_
#define MEDIA_READ_EACH_PROGRAMME_H_

#include <vector>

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
  bool any_succeeded = false;
  for (const Selection& one : selections) {
    outcomes.push_back({one, NamingInput(input, run_one(one, its))});
    any_succeeded |= outcomes.back().result.ok();
    if (selections.size() > 1) RETURN_IF_ERROR(context.CheckWanted());
  }
  if (!any_succeeded) return outcomes.front().result.status();
  return outcomes;
}

}  // namespace loudmill

#endif  // MEDIA_READ_EACH_PROGRAMME_H_
