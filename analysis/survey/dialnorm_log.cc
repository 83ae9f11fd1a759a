#include "analysis/survey/dialnorm_log.h"

#include <algorithm>

#include "analysis/gain/receiver.h"

namespace loudmill {

bool DialnormLog::Add(const AudioBlock& block, double time_seconds) {
  // What stands in for lost audio was not sent with anything.
  if (block.empty() || block.damaged) return false;
  const std::optional<double> lufs = DialnormOf(block);
  const bool is_new = lufs != latest_lufs_;
  if (seconds_by_lufs_.empty()) {
    first_lufs_ = lufs;
  } else if (is_new && ++change_count_ <= kMostListed) {
    changes_.push_back({time_seconds, lufs});
  }
  latest_lufs_ = lufs;
  seconds_by_lufs_[lufs] += block.duration_seconds();
  return is_new;
}

std::optional<double> DialnormLog::prevailing_lufs() const {
  const auto longest = std::max_element(
      seconds_by_lufs_.begin(), seconds_by_lufs_.end(),
      [](const auto& a, const auto& b) { return a.second < b.second; });
  return longest == seconds_by_lufs_.end() ? std::nullopt : longest->first;
}

}  // namespace loudmill
