#include "analysis/survey/recording.h"

#include <functional>
#include <memory>
#include <utility>

#include "analysis/hop_meter.h"
#include "analysis/survey/lineup.h"
#include "analysis/survey/segment_surveys.h"
#include "analysis/survey/stages.h"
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

  std::vector<BlockStage> Stages() {
    // The survey is then replaced on the way, so its parts must stay together.
    if (plan_.skip_lineup) {
      return {[this](const AudioBlock& block, auto) { return Add(block); }};
    }
    return {
        [this](const AudioBlock& block, auto) { return survey_->Weigh(block); },
        [this](const AudioBlock& block, auto) {
          survey_->Scan(block);
          return absl::OkStatus();
        },
        [this](const AudioBlock& block, auto) {
          survey_->Listen(block);
          return absl::OkStatus();
        }};
  }

  Evidence Finish() { return survey_->Finish(); }

 private:
  absl::Status Add(AudioBlock block) {
    while (lineup_finder_.searching() && !block.empty()) {
      RETURN_IF_ERROR(HopMeter::CheckFormat(*block.format));
      const auto [frames, was_lineup] = lineup_finder_.Take(block);
      RETURN_IF_ERROR(survey_->Add(block.TakeFront(frames)));
      result_.lineup = lineup_finder_.lineup();
      if (was_lineup && result_.lineup) Start(result_.lineup->end_seconds);
    }
    return survey_->Add(block);
  }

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

}  // namespace

absl::StatusOr<SurveyedRecording> SurveyRecording(BlockSource& source,
                                                  const RecordingPlan& plan,
                                                  IdleThreads& threads) {
  SurveyedRecording result;
  WholeSurvey whole(plan, result);
  SegmentSurveys segments(plan.segments, plan.watch, plan.origin_seconds);
  std::vector<BlockStage> stages = whole.Stages();
  if (!plan.segments.empty()) {
    stages.emplace_back(
        [&](const AudioBlock& block, auto) { return segments.Add(block); });
  }
  std::optional<BreakSurveys> breaks;
  if (plan.take_cues) {
    Watch watch = plan.watch;
    watch.dialogue |= plan.items_need_dialogue;
    breaks.emplace(watch, plan.origin_seconds);
    stages.emplace_back([&](const AudioBlock& block, auto cues) {
      for (const PlacedCue& cue : cues) breaks->Add(cue);
      return breaks->Add(block);
    });
  }
  RETURN_IF_ERROR(RunStages(source, plan.take_cues, stages, threads));
  result.whole = whole.Finish();
  result.segments = segments.Finish();
  if (breaks) {
    breaks->Finish();
    result.items = breaks->TakeEnded();
    result.unended_breaks = breaks->unended_count();
  }
  return result;
}

absl::StatusOr<SurveyedRecording> SurveyRecording(BlockSource& source,
                                                  const RecordingPlan& plan) {
  IdleThreads none;
  return SurveyRecording(source, plan, none);
}

}  // namespace loudmill
