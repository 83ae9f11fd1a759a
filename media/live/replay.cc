#include "media/live/replay.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace loudmill {

Replay::Replay(const Watch& watch, const Metering& metering)
    : watch_(watch), keeps_series_(metering.series), whole_(watch, 0) {
  measured_.segments = metering.segments;
  measured_.recording.segments.resize(metering.segments.size());
  if (metering.overview_points > 0)
    measured_.recording.overview.emplace(metering.overview_points);
  // A step on the edge of a break holds some of the programme, and goes to
  // that.
  constexpr double kSlackSteps = 0.05;
  for (const Segment& segment : metering.segments) {
    const double first = segment.range().start_seconds * kStepsPerSecond;
    const double end = segment.range().end_seconds * kStepsPerSecond;
    const double inward = !segment.kind ? 0
                          : segment.kind == AirItem::Kind::kProgramme
                              ? kSlackSteps - 0.5
                              : 0.5 - kSlackSteps;
    waiting_.push_back({std::round(first + inward), std::round(end - inward),
                        waiting_.size()});
  }
  std::sort(waiting_.begin(), waiting_.end(),
            [](const Bounds& one, const Bounds& other) {
              return one.first_step > other.first_step;
            });
}

void Replay::Add(const Step& step) {
  SurveyedRecording& recording = measured_.recording;
  const auto place = static_cast<double>(steps_++);
  for (; !waiting_.empty() && waiting_.back().first_step <= place;
       waiting_.pop_back()) {
    open_.emplace(
        waiting_.back().end_step,
        std::pair(waiting_.back().index, std::make_unique<StepSurvey>(
                                             watch_, place / kStepsPerSecond)));
  }
  for (auto at = open_.begin(); at != open_.end() && at->first <= place;
       at = open_.erase(at)) {
    recording.segments[at->second.first] = at->second.second->Finish();
  }
  for (const auto& [end, open] : open_) open.second->Add(step);
  const Reading reading = whole_.Add(step);
  if (keeps_series_) recording.series.push_back(reading);
  if (recording.overview) recording.overview->Add(reading);
}

MeasuredProgramme Replay::Finish() {
  for (const auto& [end, open] : open_)
    measured_.recording.segments[open.first] = open.second->Finish();
  measured_.recording.whole = whole_.Finish();
  measured_.audio.duration_seconds =
      static_cast<double>(steps_) / kStepsPerSecond;
  return std::move(measured_);
}

}  // namespace loudmill
