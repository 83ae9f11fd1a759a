// Cuts a recording into programme, breaks and adverts by its cues, and surveys
// each as it goes by. It holds nothing of those that have been taken, so the
// recording may be endless.

#ifndef ANALYSIS_SURVEY_BREAKS_H_
#define ANALYSIS_SURVEY_BREAKS_H_

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "analysis/survey/survey.h"
#include "audio/audio_clock.h"
#include "audio/block.h"
#include "audio/cue.h"

namespace loudmill {

struct AirItem {
  // A break is one whose adverts are not signalled, or what they leave of it.
  enum class Kind { kProgramme, kBreak, kAdvert };

  Kind kind = Kind::kProgramme;
  std::string name = "programme";
  std::string ad_id = {};
};

// Follows cues through programme time.
class CueSchedule {
 public:
  // Signals of one moment may differ by this much.
  static constexpr double kSlackSeconds = 0.5;
  // A break whose end never comes is given up after this.
  static constexpr double kLongestBreakSeconds = 1200;

  // Repeats count once. A cue may be ahead of its time, or late.
  void Add(const PlacedCue& placed);

  // When AdvanceTo() next has anything to do; infinite if never.
  double next_seconds() const;
  // Acts on all that is due. Returns whether another item is on air.
  bool AdvanceTo(double seconds);

  AirItem on_air() const;
  // How many were given up.
  uint64_t unended_count() const { return unended_count_; }

 private:
  struct Span {
    uint64_t serial;
    Cue cue;
    double start_seconds;
    double end_seconds;
  };

  void Cancel(const std::string& id);
  void Start(double seconds, const Cue& cue);
  void End(double seconds, const Cue& cue);
  const Span* Innermost() const;

  std::multimap<double, Cue> pending_;
  std::deque<PlacedCue> done_;  // The latest, to know their repeats.
  std::vector<Span> open_;
  uint64_t serial_ = 0;
  uint64_t unended_count_ = 0;
};

struct SurveyedItem {
  AirItem item;
  Evidence evidence;  // Its span is the item's.
};

class BreakSurveys {
 public:
  // Programme that is passed over has no evidence but its span.
  enum class Programme { kSurveyed, kPassedOver };

  BreakSurveys(const Watch& watch, double origin_seconds,
               Programme programme = Programme::kSurveyed);

  // Give it the cues that came with a block before that block.
  void Add(const PlacedCue& cue) { schedule_.Add(cue); }
  absl::Status Add(AudioBlock block);
  // Ends the item that is on air.
  void Finish();

  // Those that have ended since the last call, in order.
  std::vector<SurveyedItem> TakeEnded() { return std::exchange(ended_, {}); }
  const AirItem& on_air() const { return on_air_; }
  uint64_t unended_count() const { return schedule_.unended_count(); }

 private:
  void Change();
  void StartSurvey();
  void EndItem();
  bool is_sliver() const;

  Watch watch_;
  Programme programme_;
  AudioClock clock_;
  CueSchedule schedule_;
  AirItem on_air_;
  double start_seconds_;  // Of `on_air_`.
  std::unique_ptr<Survey> survey_;
  std::vector<SurveyedItem> ended_;
  uint64_t break_count_ = 0;
  uint64_t advert_count_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_BREAKS_H_
