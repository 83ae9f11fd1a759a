#ifndef ANALYSIS_SURVEY_DIALNORM_LOG_H_
#define ANALYSIS_SURVEY_DIALNORM_LOG_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "audio/block.h"

namespace loudmill {

// The dialnorm that was sent with a stretch of audio, in bounded memory.
class DialnormLog {
 public:
  static constexpr size_t kMostListed = 10'000;

  struct Change {
    double time_seconds = 0;
    std::optional<double> dialnorm_lufs = {};  // Absent: none is sent.
  };

  // `block` starts at `time_seconds`. Returns whether it brings a new value.
  bool Add(const AudioBlock& block, double time_seconds);

  // The one that was in force for longest.
  std::optional<double> prevailing_lufs() const;
  // Whether any of the audio came with one.
  bool is_sent() const { return first_lufs_ || change_count_ != 0; }
  uint64_t change_count() const { return change_count_; }
  const std::vector<Change>& changes() const { return changes_; }  // The first.

 private:
  // Codecs have at most 256 values.
  std::map<std::optional<double>, double> seconds_by_lufs_;
  std::optional<double> first_lufs_;
  std::optional<double> latest_lufs_;
  std::vector<Change> changes_;
  uint64_t change_count_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_DIALNORM_LOG_H_
