// When a live stream's trouble has lasted long enough to tell someone.

#ifndef ANALYSIS_LIVE_ALARMS_H_
#define ANALYSIS_LIVE_ALARMS_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "analysis/compliance/compliance.h"
#include "analysis/live/step_survey.h"

namespace loudmill {

// The one rule that only a live stream can break: nothing arrives.
inline constexpr absl::string_view kSignalRule = "signal";

// A trouble is raised once and cleared once.
struct Alarm {
  enum class State { kRaised, kCleared };

  std::string rule;  // A RuleName(), or kSignalRule.
  State state = State::kRaised;
  double time_seconds = 0;
  std::string message = {};
  std::optional<double> measured = {};
  std::optional<double> limit = {};
  std::string unit = {};
};

// The rules that Alarms and the loss of signal can raise.
std::vector<absl::string_view> AlarmRules();

// What ends an alarm of `rule` that was raised so long ago.
Alarm Clearing(absl::string_view rule, double time_seconds,
               double lasted_seconds);

// Has Judge() look at a sliding window, and holds its findings until they have
// lasted for the profile's alarm times.
class Alarms {
 public:
  explicit Alarms(const Profile& profile);

  // Call after each step that `log` gets. Returns what has changed.
  std::vector<Alarm> Update(const StepLog& log);

  // The judged loudness of the latest window, as heard at the profile's target.
  std::optional<double> window_lufs() const { return window_lufs_; }
  // What puts the latest step on that scale.
  double heard_gain_db() const { return heard_gain_db_; }

 private:
  // How long a condition has held without a break.
  class Streak {
   public:
    double Extend(bool holds, double seconds) {
      return seconds_ = holds ? seconds_ + seconds : 0;
    }

   private:
    double seconds_ = 0;
  };

  struct Trouble {
    std::optional<double> raised_at_seconds;
    Streak fine;
  };

  std::vector<Finding> JudgeWindow(const StepLog& log);
  void WeighLoudness(const Finding* finding);
  void WeighFaults(const Step& step);
  void Weigh(Rule rule, const Finding* finding, bool has_held, double seconds);

  Profile profile_;
  Watch watch_;
  double now_seconds_ = 0;
  std::optional<double> window_lufs_;
  double heard_gain_db_ = 0;
  std::map<Rule, Trouble> troubles_;
  Streak loud_, far_too_loud_, quiet_, far_too_quiet_;
  Streak silent_, dead_, inverted_;
  std::vector<Alarm> changes_;
};

}  // namespace loudmill

#endif  // ANALYSIS_LIVE_ALARMS_H_
