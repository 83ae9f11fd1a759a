// One pass over a recording: the whole, its segments, and readings over time.

#ifndef ANALYSIS_SURVEY_RECORDING_H_
#define ANALYSIS_SURVEY_RECORDING_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "analysis/survey/breaks.h"
#include "analysis/survey/overview.h"
#include "analysis/survey/survey.h"
#include "audio/block.h"
#include "audio/idle_threads.h"

namespace loudmill {

struct RecordingPlan {
  Watch watch = {};
  double origin_seconds = 0;  // The time of the first sample.
  bool skip_lineup = false;   // For the whole; segments keep their own bounds.
  bool series = false;
  size_t overview_points = 0;
  std::vector<TimeRange> segments = {};
  // If set, the recording is cut by these cues. It is asked after each block.
  std::function<std::vector<PlacedCue>()> take_cues = {};
  bool items_need_dialogue = false;  // Whatever `watch` says.
};

struct SurveyedRecording {
  Evidence whole;
  std::optional<TimeRange> lineup;
  std::vector<Reading> series;
  std::optional<Overview> overview;
  std::vector<Evidence> segments;
  std::vector<SurveyedItem> items;  // Those that the cues make.
  uint64_t unended_breaks = 0;
};

absl::StatusOr<SurveyedRecording> SurveyRecording(BlockSource& source,
                                                  const RecordingPlan& plan);

// The same result, sooner if threads are idle.
absl::StatusOr<SurveyedRecording> SurveyRecording(BlockSource& source,
                                                  const RecordingPlan& plan,
                                                  IdleThreads& threads);

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_RECORDING_H_
