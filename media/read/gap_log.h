#ifndef MEDIA_READ_GAP_LOG_H_
#define MEDIA_READ_GAP_LOG_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "analysis/figures.h"

namespace loudmill {

// Where a programme has gaps, in bounded memory.
class GapLog {
 public:
  static constexpr size_t kMostListed = 1000;

  // In order. One that starts where the last ends is a part of it.
  void Add(const TimeRange& part) {
    if (count_ == 0 || part.start_seconds != end_seconds_) ++count_;
    end_seconds_ = part.end_seconds;
    seconds_ += part.end_seconds - part.start_seconds;
    if (count_ > kMostListed) return;
    if (listed_.size() < count_) listed_.push_back(part);
    listed_.back().end_seconds = end_seconds_;
  }

  const std::vector<TimeRange>& listed() const { return listed_; }

  std::vector<std::string> Warnings() const {
    if (count_ == 0) return {};
    return {absl::StrFormat(
        "%.3f s are missing in %s at %.3f s, and count as damaged silence",
        seconds_,
        count_ == 1 ? "a gap" : absl::StrFormat("%d gaps, the first", count_),
        listed_.front().start_seconds)};
  }

 private:
  std::vector<TimeRange> listed_;
  uint64_t count_ = 0;
  double seconds_ = 0;
  double end_seconds_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_READ_GAP_LOG_H_
