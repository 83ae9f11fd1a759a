#ifndef ANALYSIS_SURVEY_LINEUP_H_
#define ANALYSIS_SURVEY_LINEUP_H_

#include <cstddef>
#include <optional>

#include "analysis/figures.h"
#include "audio/audio_clock.h"
#include "audio/block.h"

namespace loudmill {

// Follows line-up tone at the start of a recording: after any silence, two
// seconds or more of one sine at one level. It may break off briefly, in some
// channels or in all, as channel identification does.
//
// Nothing is held back. The caller measures as usual, and starts afresh
// whenever it is told that all so far was line-up.
class LineupFinder {
 public:
  explicit LineupFinder(double origin_seconds)
      : clock_(origin_seconds), tone_start_seconds_(origin_seconds) {}

  // False once the programme has begun.
  bool searching() const { return searching_; }

  struct Progress {
    size_t frames;    // How many were taken from the start of the block.
    bool was_lineup;  // Whether the line-up reaches to their end.
  };
  Progress Take(const AudioBlock& block);

  // The tone, as far as it is known.
  const std::optional<TimeRange>& lineup() const { return lineup_; }

 private:
  struct Sine {
    double level_db;
    double pitch;  // Falls from 2 to -2 as the frequency rises to 2 kHz.
  };
  enum class Window { kSilence, kTone, kOther };

  Window Classify();
  bool EndWindow();

  AudioClock clock_;
  bool searching_ = true;
  BlockBuffer window_;
  size_t filled_frames_ = 0;
  std::optional<Sine> sine_;  // As first heard.
  double tone_start_seconds_;
  size_t tone_windows_ = 0;
  size_t windows_since_tone_ = 0;
  size_t other_windows_ = 0;  // Since the last of tone.
  std::optional<TimeRange> lineup_;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_LINEUP_H_
