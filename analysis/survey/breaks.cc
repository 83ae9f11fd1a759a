#include "analysis/survey/breaks.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Encoders reuse ids, so only a cue this near to its like is a repeat.
constexpr double kRepeatSeconds = 2;
// A stream can send cues without end.
constexpr size_t kMostPending = 10'000;
constexpr size_t kMostRemembered = 64;
constexpr size_t kMostOpen = 16;

bool IsLike(const Cue& one, const Cue& other) {
  return one.kind == other.kind && one.level == other.level &&
         one.id == other.id && one.ad_id == other.ad_id;
}

double RepeatSeconds(const Cue& cue) {
  return cue.id.empty() ? CueSchedule::kSlackSeconds : kRepeatSeconds;
}

}  // namespace

void CueSchedule::Add(const PlacedCue& placed) {
  const auto& [seconds, cue] = placed;
  if (cue.kind == Cue::Kind::kCancel) return Cancel(cue.id);
  if (!std::isfinite(seconds)) return;
  const double near = RepeatSeconds(cue);
  for (const PlacedCue& done : done_) {
    if (IsLike(done.cue, cue) && std::abs(done.seconds - seconds) < near)
      return;
  }
  // A repeat may correct the time.
  for (auto at = pending_.upper_bound(seconds - near);
       at != pending_.end() && at->first < seconds + near;) {
    at = IsLike(at->second, cue) ? pending_.erase(at) : std::next(at);
  }
  pending_.emplace(seconds, cue);
  if (pending_.size() > kMostPending) pending_.erase(std::prev(pending_.end()));
}

// What has begun still needs its end.
void CueSchedule::Cancel(const std::string& id) {
  const bool has_begun =
      std::any_of(open_.begin(), open_.end(),
                  [&](const Span& span) { return span.cue.id == id; });
  std::erase_if(pending_, [&](const auto& entry) {
    return entry.second.id == id &&
           (entry.second.kind == Cue::Kind::kStart || !has_begun);
  });
}

double CueSchedule::next_seconds() const {
  double seconds = pending_.empty() ? HUGE_VAL : pending_.begin()->first;
  for (const Span& span : open_) seconds = std::min(seconds, span.end_seconds);
  return seconds;
}

bool CueSchedule::AdvanceTo(double seconds) {
  const auto serial = [&] {
    const Span* span = Innermost();
    return span != nullptr ? span->serial : 0;
  };
  const uint64_t before = serial();
  while (!pending_.empty() && pending_.begin()->first <= seconds) {
    const auto due = pending_.extract(pending_.begin());
    const PlacedCue& placed =
        done_.emplace_back(PlacedCue{due.key(), due.mapped()});
    if (placed.cue.kind == Cue::Kind::kStart) {
      Start(placed.seconds, placed.cue);
    } else {
      End(placed.seconds, placed.cue);
    }
    if (done_.size() > kMostRemembered) done_.pop_front();
  }
  while (true) {
    const auto over = std::find_if(
        open_.begin(), open_.end(),
        [&](const Span& span) { return span.end_seconds <= seconds; });
    if (over == open_.end()) return serial() != before;
    const Span span = *over;
    open_.erase(over);
    if (!span.cue.duration_seconds) ++unended_count_;
    // Adverts of no stated length end with their break.
    if (span.cue.level != Cue::Level::kBreak) continue;
    std::erase_if(open_, [&](const Span& inner) {
      return inner.cue.level == Cue::Level::kAdvert &&
             !inner.cue.duration_seconds &&
             span.end_seconds - inner.start_seconds > kSlackSeconds;
    });
  }
}

void CueSchedule::Start(double seconds, const Cue& cue) {
  // One advert gives way to the next, and an id is open only once.
  std::erase_if(open_, [&](const Span& span) {
    return span.cue.level == cue.level &&
           (cue.level == Cue::Level::kAdvert || span.cue.id == cue.id);
  });
  if (open_.size() == kMostOpen) open_.erase(open_.begin());
  open_.push_back(
      {++serial_, cue, seconds,
       seconds + cue.duration_seconds.value_or(kLongestBreakSeconds)});
}

// Many encoders give an end an id of its own. What starts at the same moment
// is not what it ends.
void CueSchedule::End(double seconds, const Cue& cue) {
  const auto is_older = [&](const Span& span) {
    return seconds - span.start_seconds > kSlackSeconds;
  };
  const auto may_end = [&](const Span& span) {
    return span.cue.level == cue.level && is_older(span);
  };
  if (std::erase_if(open_, [&](const Span& span) {
        return may_end(span) && span.cue.id == cue.id;
      }) == 0) {
    // It is that of one that its duration has just ended, or else any.
    const bool is_known =
        !cue.id.empty() &&
        std::any_of(done_.begin(), done_.end(), [&](const PlacedCue& done) {
          return done.cue.kind == Cue::Kind::kStart && done.cue.id == cue.id &&
                 done.cue.duration_seconds &&
                 std::abs(done.seconds + *done.cue.duration_seconds - seconds) <
                     kRepeatSeconds;
        });
    if (!is_known) std::erase_if(open_, may_end);
  }
  if (cue.level == Cue::Level::kBreak &&
      std::none_of(open_.begin(), open_.end(), may_end)) {
    std::erase_if(open_, is_older);
  }
}

const CueSchedule::Span* CueSchedule::Innermost() const {
  for (const Span& span : open_) {
    if (span.cue.level == Cue::Level::kAdvert) return &span;
  }
  return open_.empty() ? nullptr : &open_.back();
}

AirItem CueSchedule::on_air() const {
  const Span* span = Innermost();
  if (span == nullptr) return {};
  const Cue& cue = span->cue;
  return {cue.level == Cue::Level::kAdvert ? AirItem::Kind::kAdvert
                                           : AirItem::Kind::kBreak,
          cue.ad_id.empty() ? cue.name : cue.ad_id, cue.ad_id};
}

BreakSurveys::BreakSurveys(const Watch& watch, double origin_seconds,
                           Programme programme)
    : watch_(watch),
      programme_(programme),
      clock_(origin_seconds),
      start_seconds_(origin_seconds) {
  StartSurvey();
}

void BreakSurveys::StartSurvey() {
  if (programme_ == Programme::kPassedOver &&
      on_air_.kind == AirItem::Kind::kProgramme) {
    survey_.reset();
  } else if (survey_ == nullptr) {
    start_seconds_ = clock_.seconds();
    survey_ = std::make_unique<Survey>(watch_, start_seconds_);
  }
}

absl::Status BreakSurveys::Add(AudioBlock block) {
  while (!block.empty()) {
    const double next_seconds = schedule_.next_seconds();
    const AudioBlock front =
        block.TakeFront(clock_.FramesBefore(next_seconds, block));
    if (survey_ != nullptr) RETURN_IF_ERROR(survey_->Add(front));
    clock_.Advance(front);
    if (!block.empty() &&
        schedule_.AdvanceTo(std::max(next_seconds, clock_.seconds()))) {
      Change();
    }
  }
  return absl::OkStatus();
}

bool BreakSurveys::is_sliver() const {
  return clock_.seconds() - start_seconds_ < CueSchedule::kSlackSeconds;
}

// What is too short to measure goes to the item after it.
void BreakSurveys::Change() {
  if (!is_sliver()) {
    EndItem();
    start_seconds_ = clock_.seconds();
    survey_.reset();
  }
  on_air_ = schedule_.on_air();
  StartSurvey();
}

void BreakSurveys::EndItem() {
  AirItem item = on_air_;
  if (item.kind != AirItem::Kind::kProgramme) {
    const bool is_break = item.kind == AirItem::Kind::kBreak;
    const uint64_t number = is_break ? ++break_count_ : ++advert_count_;
    if (item.name.empty()) {
      item.name = absl::StrCat(is_break ? "break " : "advert ", number);
    }
  }
  ended_.push_back({std::move(item),
                    survey_ != nullptr ? survey_->Finish()
                                       : Evidence{.span = {start_seconds_,
                                                           clock_.seconds()}}});
}

void BreakSurveys::Finish() {
  if (!is_sliver() || break_count_ + advert_count_ + ended_.size() == 0) {
    EndItem();
  }
}

}  // namespace loudmill
