// Meters one stream as it arrives, raises its alarms and judges its breaks.

#ifndef MEDIA_LIVE_WATCHER_H_
#define MEDIA_LIVE_WATCHER_H_

#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "analysis/compliance/compliance.h"
#include "analysis/live/alarms.h"
#include "analysis/live/step_survey.h"
#include "analysis/survey/breaks.h"
#include "audio/cue.h"
#include "media/measure_programme.h"
#include "media/read/audio_tally.h"

namespace loudmill {

struct WatchOptions {
  bool dialogue = false;
  std::optional<Profile> profile = {};  // For alarms and breaks.
  // Updates bring the steps to keep, in place of the figures so far.
  bool for_history = false;
};

// Whether a stream that is held to `profile` has its dialogue measured.
bool HasDialogue(const Profile& profile);

struct JudgedBreak {
  Segment segment;
  LoudnessFigures figures;
  Judgement judgement;
};

// What has happened since the last update.
struct MonitorUpdate {
  std::optional<Reading> reading = {};  // Absent in the last, and in mere news.
  LoudnessFigures figures = {};         // Of everything so far.
  // In the first, when it changes, and with its length in the last.
  std::optional<AudioDescription> audio = {};
  std::vector<std::string> warnings = {};
  bool damaged = false;

  std::vector<Alarm> alarms = {};
  std::vector<JudgedBreak> breaks = {};
  bool in_break = false;
  std::optional<double> window_lufs = {};  // As Alarms has it.
  double heard_gain_db = 0;                // From `reading` to that scale.
  std::vector<Step> steps = {};            // Each once, from the first on.

  // When all the services of a multiplex are watched.
  uint32_t service = 0;
  std::string service_name = {};
};

using MonitorSink = absl::FunctionRef<absl::Status(const MonitorUpdate&)>;

// One thread may give it audio while another calls Tick().
class Watcher {
 public:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;

  // What to ask about the audio, during the call that it is passed to.
  struct Source {
    absl::FunctionRef<std::string()> codec_name;
    absl::FunctionRef<std::vector<std::string>()> warnings;
  };

  struct Pace {
    // Whether time runs on while nothing arrives, as silence. Otherwise the
    // stream's own clock will tell what was missed.
    bool fills_losses = false;
    // How far ahead of its time audio may arrive, as whole segments do.
    Seconds most_lead = {};
  };

  Watcher(const WatchOptions& options, double origin_seconds, Pace pace,
          MonitorSink send);

  // `cues` are on the clock of `block`.
  absl::Status Add(const AudioBlock& block, std::vector<PlacedCue> cues,
                   const Source& source);
  absl::Status Finish(const Source& source);

  // Notices a loss of signal. Call it about every 100 ms.
  void Tick();
  // The source is opened anew. `cause` is why, if that is known.
  void NoteBreakOff(const absl::Status& cause);
  // Why nothing may be arriving; OK once that is over.
  void NoteTrouble(const absl::Status& trouble);

  // How many times the signal has been lost.
  uint64_t loss_count() const { return loss_count_; }
  // The first error of the sink, which ends the watch.
  absl::Status sink_status();

 private:
  StepMeter::Options MeterOptionsFor(double origin_seconds);
  absl::Status Measure(const AudioBlock& block, bool is_lost);
  absl::Status FillUpTo(Clock::time_point time, bool is_lost);
  void Resume(const AudioBlock& block);
  void TakeStep(const Step& step);
  void JudgeEndedBreaks();
  void CollectWarnings();
  void Report(const std::optional<Reading>& reading);

  const WatchOptions options_;
  const Pace pace_;
  const bool has_dialogue_;
  const Seconds signal_hold_;
  MonitorSink send_;

  std::mutex mutex_;
  StepMeter meter_;
  AudioClock clock_;
  StepLog log_;
  uint64_t settled_steps_ = 0;
  std::optional<Alarms> alarms_;
  std::optional<BreakSurveys> breaks_;
  TimeRange last_programme_;

  const Source* source_ = nullptr;
  AudioFormat format_;
  std::string codec_name_;
  uint64_t frames_ = 0;
  MonitorUpdate next_;
  std::vector<std::string> warned_;
  absl::Status sent_;

  // When the audio that has come would have played out.
  Clock::time_point due_ = Clock::now();
  std::optional<Clock::time_point> lost_since_;
  bool has_broken_off_ = false;
  bool has_finished_ = false;
  absl::Status trouble_;
  std::atomic<uint64_t> loss_count_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_LIVE_WATCHER_H_
