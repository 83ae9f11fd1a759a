#ifndef ANALYSIS_SURVEY_INCIDENTS_H_
#define ANALYSIS_SURVEY_INCIDENTS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "audio/channel_layout.h"

namespace loudmill {

// A stretch of audio in which something is amiss.
struct Incident {
  double start_seconds = 0;
  double end_seconds = 0;
  double worst = 0;  // The highest value in it, in the log's own unit.
  ChannelLayout channels = {};
  uint64_t count = 1;  // More than 1 for the entry that sums up the rest.
};

// The incidents of one kind, in bounded memory: past kMostListed, one last
// entry stands for all the rest.
class IncidentLog {
 public:
  static constexpr size_t kMostListed = 1000;

  // An incident that starts within `join_seconds` of the last one extends it.
  void Note(const Incident& incident, double join_seconds);
  // For one that must stay apart from its neighbours.
  void Add(const Incident& incident);

  const std::vector<Incident>& incidents() const { return incidents_; }

 private:
  void ExtendLast(const Incident& incident);

  std::vector<Incident> incidents_;
};

}  // namespace loudmill

#endif  // ANALYSIS_SURVEY_INCIDENTS_H_
