// Measures a past range of a channel from its steps, as if from a recording.

#ifndef MEDIA_LIVE_REPLAY_H_
#define MEDIA_LIVE_REPLAY_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "analysis/live/step_survey.h"
#include "media/measure_programme.h"

namespace loudmill {

class Replay {
 public:
  // `metering` has its segments; cues are not looked for.
  Replay(const Watch& watch, const Metering& metering);

  void Add(const Step& step);
  MeasuredProgramme Finish();

 private:
  struct Bounds {
    double first_step;
    double end_step;
    size_t index;  // Of the segment.
  };

  const Watch watch_;
  const bool keeps_series_;
  MeasuredProgramme measured_;
  StepSurvey whole_;
  uint64_t steps_ = 0;
  std::vector<Bounds> waiting_;  // The next to start is last.
  std::multimap<double, std::pair<size_t, std::unique_ptr<StepSurvey>>>
      open_;  // By their end.
};

}  // namespace loudmill

#endif  // MEDIA_LIVE_REPLAY_H_
