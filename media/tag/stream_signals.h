// What a stream's MPEG-D DRC metadata means for its loudness box.

#ifndef MEDIA_TAG_STREAM_SIGNALS_H_
#define MEDIA_TAG_STREAM_SIGNALS_H_

#include <vector>

#include "codec/drc/config.h"
#include "codec/drc/loudness_info.h"
#include "container/mp4/loudness_box.h"

namespace loudmill {

// Each pair of DRC set and downmix that a player can choose, but the plain one.
std::vector<mp4::SignalId> OfferedSignals(const drc::Config& config);

// The stream's own loudness values as a box, all marked as unverified.
mp4::LoudnessBox InStreamLoudness(const drc::LoudnessInfoSet& loudness);

}  // namespace loudmill

#endif  // MEDIA_TAG_STREAM_SIGNALS_H_
