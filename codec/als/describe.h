#ifndef CODEC_ALS_DESCRIBE_H_
#define CODEC_ALS_DESCRIBE_H_

#include "audio/notes.h"
#include "codec/als/config.h"

namespace loudmill::als {

// The properties of a stream, and the tools that it may use.
StreamNotes Describe(const Config& config);

}  // namespace loudmill::als

#endif  // CODEC_ALS_DESCRIBE_H_
