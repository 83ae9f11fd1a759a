#include "analysis/survey/segment_surveys.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/str_format.h"
#include "audio/status.h"

namespace loudmill {

SegmentSurveys::SegmentSurveys(std::vector<TimeRange> segments,
                               const Watch& watch, double origin_seconds)
    : segments_(std::move(segments)),
      watch_(watch),
      clock_(origin_seconds),
      waiting_(segments_.size()),
      results_(segments_.size()) {
  std::iota(waiting_.begin(), waiting_.end(), 0);
  std::sort(waiting_.begin(), waiting_.end(), [&](size_t left, size_t right) {
    return segments_[left].start_seconds > segments_[right].start_seconds;
  });
}

absl::Status SegmentSurveys::Feed(Open& open, const AudioBlock& block,
                                  size_t first_frame) {
  const size_t end_frame =
      clock_.FramesBefore(segments_[open.index].end_seconds, block);
  RETURN_IF_ERROR(
      open.survey->Add(block.Slice(first_frame, end_frame - first_frame)));
  if (end_frame < block.frames) {
    results_[open.index] = open.survey->Finish();
    open.survey.reset();
  }
  return absl::OkStatus();
}

absl::Status SegmentSurveys::Add(const AudioBlock& block) {
  for (Open& open : open_) RETURN_IF_ERROR(Feed(open, block, 0));
  std::erase_if(open_, [](const Open& open) { return open.survey == nullptr; });
  for (; !waiting_.empty(); waiting_.pop_back()) {
    const double start_seconds = segments_[waiting_.back()].start_seconds;
    const size_t first_frame = clock_.FramesBefore(start_seconds, block);
    if (first_frame == block.frames) break;
    Open open = {waiting_.back(),
                 std::make_unique<Survey>(
                     watch_, std::max(start_seconds, clock_.seconds()))};
    RETURN_IF_ERROR(Feed(open, block, first_frame));
    if (open.survey != nullptr) open_.push_back(std::move(open));
    if (open_.size() > kMostOpen) {
      return absl::OutOfRangeError(absl::StrFormat(
          "more than %d segments overlap at %.2f s", kMostOpen, start_seconds));
    }
  }
  clock_.Advance(block);
  return absl::OkStatus();
}

std::vector<Evidence> SegmentSurveys::Finish() {
  for (const Open& open : open_) results_[open.index] = open.survey->Finish();
  return std::move(results_);
}

}  // namespace loudmill
