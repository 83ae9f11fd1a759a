#include "analysis/survey/recording.h"

#include <functional>
#include <memory>
#include <utility>

#include "analysis/hop_meter.h"
#include "analysis/meter_ahead.h"
#include "analysis/survey/lineup.h"
#include "analysis/survey/segment_surveys.h"
#include "audio/for_each_block.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// The survey of the whole, which starts afresh after line-up tone.
class WholeSurvey {
 public:
  WholeSurvey(const RecordingPlan& plan, SurveyedRecording& result)
      : plan_(plan), result_(result), lineup_finder_(plan.origin_seconds) {
    Start(plan.origin_seconds);
  }

  absl::Status Add(AudioBlock block) {
    while (plan_.skip_lineup && lineup_finder_.searching() && !block.empty()) {
      RETURN_IF_ERROR(HopMeter::CheckFormat(*block.format));
      const auto [frames, was_lineup] = lineup_finder_.Take(block);
      RETURN_IF_ERROR(survey_->Add(block.TakeFront(frames)));
      result_.lineup = lineup_finder_.lineup();
      if (was_lineup && result_.lineup) Start(result_.lineup->end_seconds);
    }
    return survey_->Add(block);
  }

  HopMeter& hop_meter() { return survey_->hop_meter(); }
  Evidence Finish() { return survey_->Finish(); }

 private:
  void Start(double origin_seconds) {
    result_.series.clear();
    if (plan_.overview_points > 0) {
      result_.overview.emplace(plan_.overview_points);
    }
    std::function<void(const Reading&)> on_reading;
    if (plan_.series || result_.overview) {
      on_reading = [this](const Reading& reading) {
        if (plan_.series) result_.series.push_back(reading);
        if (result_.overview) result_.overview->Add(reading);
      };
    }
    survey_ = std::make_unique<Survey>(plan_.watch, origin_seconds,
                                       std::move(on_reading));
  }

  const RecordingPlan& plan_;
  SurveyedRecording& result_;
  LineupFinder lineup_finder_;
  std::unique_ptr<Survey> survey_;
};

// `read` is given the meter of the whole, and what takes each block.
template <typename Read>
absl::StatusOr<SurveyedRecording> SurveyWith(const RecordingPlan& plan,
                                             const Read& read) {
  SurveyedRecording result;
  WholeSurvey whole(plan, result);
  SegmentSurveys segments(plan.segments, plan.watch, plan.origin_seconds);
  std::optional<BreakSurveys> breaks;
  if (plan.take_cues) {
    Watch watch = plan.watch;
    watch.dialogue |= plan.items_need_dialogue;
    breaks.emplace(watch, plan.origin_seconds);
  }
  RETURN_IF_ERROR(read(whole.hop_meter(), [&](const AudioBlock& block) {
    RETURN_IF_ERROR(whole.Add(block));
    if (breaks) {
      for (const PlacedCue& cue : plan.take_cues()) breaks->Add(cue);
      RETURN_IF_ERROR(breaks->Add(block));
    }
    return segments.Add(block);
  }));
  result.whole = whole.Finish();
  result.segments = segments.Finish();
  if (breaks) {
    breaks->Finish();
    result.items = breaks->TakeEnded();
    result.unended_breaks = breaks->unended_count();
  }
  return result;
}

SampleReaders ReadersOf(const RecordingPlan& plan) {
  return plan.watch.dialogue || plan.watch.longest_silence_seconds ||
                 !plan.segments.empty() || plan.take_cues
             ? SampleReaders::kOthersToo
             : SampleReaders::kOnlyTheHopMeter;
}

}  // namespace

absl::StatusOr<SurveyedRecording> SurveyRecording(BlockSource& source,
                                                  const RecordingPlan& plan) {
  return SurveyWith(plan, [&](HopMeter& /*meter*/, const auto& take) {
    return ForEachBlock(source, take);
  });
}

absl::StatusOr<SurveyedRecording> SurveyRecording(SliceableSource& source,
                                                  const RecordingPlan& plan,
                                                  IdleThreads& threads) {
  // After line-up tone another meter starts, and not at a whole second.
  if (plan.skip_lineup) return SurveyRecording(source, plan);
  return SurveyWith(plan, [&](HopMeter& meter, const auto& take) {
    return MeterAhead(source, threads, meter, ReadersOf(plan), take);
  });
}

}  // namespace loudmill
