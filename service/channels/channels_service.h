#ifndef SERVICE_CHANNELS_CHANNELS_SERVICE_H_
#define SERVICE_CHANNELS_CHANNELS_SERVICE_H_

#include <string>
#include <vector>

#include "service/rpc/method.h"
#include "service/runtime/scheduler.h"
#include "service/telemetry/metrics.h"

namespace loudmill {

class Station;

// The RPCs of proto/channels.proto. They have threads of their own, and answer
// however busy the daemon is.
class ChannelsService {
 public:
  // `station` is null in a daemon that stores nothing.
  ChannelsService(Station* station, Metrics& metrics)
      : station_(station), metrics_(metrics) {}

  // They must not outlive this object.
  std::vector<Method> Methods();

  // Of the channels that this daemon has.
  std::vector<Metrics::ChannelGauges> Gauges() const;

 private:
  Station* const station_;
  Metrics& metrics_;
  Scheduler clerks_{4, 256};
  Scheduler readers_{2, 64};  // A long range is seconds of work.
  Scheduler watchers_{64, 0};
};

}  // namespace loudmill

#endif  // SERVICE_CHANNELS_CHANNELS_SERVICE_H_
