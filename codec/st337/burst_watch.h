#ifndef CODEC_ST337_BURST_WATCH_H_
#define CODEC_ST337_BURST_WATCH_H_

#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "audio/block.h"

namespace loudmill::st337 {

// Finds bursts in what is taken for PCM, in any channel and at any time, also
// where a channel holds only its half of a pair's words.
class BurstWatch {
 public:
  // UNIMPLEMENTED, naming the codec, the channel and the time.
  absl::Status Check(const AudioBlock& block);

 private:
  // Of each channel's latest sync word after silence.
  std::vector<std::optional<double>> sync_seconds_;
};

}  // namespace loudmill::st337

#endif  // CODEC_ST337_BURST_WATCH_H_
