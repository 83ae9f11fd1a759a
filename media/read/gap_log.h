#ifndef MEDIA_READ_GAP_LOG_H_
#define MEDIA_READ_GAP_LOG_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "analysis/figures.h"

namespace loudmill {

// Where a programme has gaps, and where its files overlap, in bounded memory.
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

  void AddOverlap(const TimeRange& both) {
    if (overlaps_.size() < kMostListed) overlaps_.push_back(both);
  }

  const std::vector<TimeRange>& listed() const { return listed_; }
  const std::vector<TimeRange>& overlaps() const { return overlaps_; }

  std::vector<std::string> Warnings() const {
    std::vector<std::string> warnings;
    if (!overlaps_.empty()) {
      const auto [start, end] = overlaps_.front();
      warnings.push_back(absl::StrFormat(
          "two files overlap by %.3f s at %.3f s, which counts once%s",
          end - start, start,
          overlaps_.size() == 1
              ? ""
              : absl::StrFormat("; so do %d more", overlaps_.size() - 1)));
    }
    if (count_ == 0) return warnings;
    warnings.push_back(absl::StrFormat(
        "%.3f s are missing in %s at %.3f s, and count as damaged silence",
        seconds_,
        count_ == 1 ? "a gap" : absl::StrFormat("%d gaps, the first", count_),
        listed_.front().start_seconds));
    return warnings;
  }

 private:
  std::vector<TimeRange> listed_;
  std::vector<TimeRange> overlaps_;
  uint64_t count_ = 0;
  double seconds_ = 0;
  double end_seconds_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_READ_GAP_LOG_H_
