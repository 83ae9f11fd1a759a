#ifndef ANALYSIS_SURVEY_SEGMENT_SURVEYS_H_
#define ANALYSIS_SURVEY_SEGMENT_SURVEYS_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "analysis/figures.h"
#include "analysis/survey/survey.h"
#include "audio/audio_clock.h"
#include "audio/block.h"

namespace loudmill {

// Surveys stretches of one recording, each as if it were a file, in one pass.
// They may overlap and come in any order; an end may be infinite.
class SegmentSurveys {
 public:
  // Each open segment holds a meter.
  static constexpr size_t kMostOpen = 64;

  SegmentSurveys(std::vector<TimeRange> segments, const Watch& watch,
                 double origin_seconds);

  // OUT_OF_RANGE where more than kMostOpen overlap.
  absl::Status Add(const AudioBlock& block);
  // In the order of the segments. One that the audio misses has an empty span.
  std::vector<Evidence> Finish();

 private:
  struct Open {
    size_t index;
    std::unique_ptr<Survey> survey;
  };

  // Drops the survey once its segment has ended.
  absl::Status Feed(Open& open, const AudioBlock& block, size_t first_frame);

  std::vector<TimeRange> segments_;
  Watch watch_;
  AudioClock clock_;
  std::vector<size_t> waiting_;  // The next to start is last.
  std::vector<Open> open_;
  std::vector<Evidence> results_;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_SEGMENT_SURVEYS_H_
