#include "analysis/survey/incidents.h"

#include <algorithm>

namespace loudmill {

void IncidentLog::Note(const Incident& incident, double join_seconds) {
  if (!incidents_.empty() &&
      incident.start_seconds <= incidents_.back().end_seconds + join_seconds) {
    ExtendLast(incident);
  } else {
    Add(incident);
  }
}

void IncidentLog::Add(const Incident& incident) {
  if (incidents_.size() <= kMostListed) {
    incidents_.push_back(incident);
    return;
  }
  ExtendLast(incident);
  ++incidents_.back().count;
}

void IncidentLog::ExtendLast(const Incident& incident) {
  Incident& last = incidents_.back();
  last.start_seconds = std::min(last.start_seconds, incident.start_seconds);
  last.end_seconds = std::max(last.end_seconds, incident.end_seconds);
  last.worst = std::max(last.worst, incident.worst);
  for (const Channel channel : incident.channels) {
    const auto place =
        std::lower_bound(last.channels.begin(), last.channels.end(), channel);
    if (place == last.channels.end() || *place != channel) {
      last.channels.insert(place, channel);
    }
  }
}

}  // namespace loudmill
