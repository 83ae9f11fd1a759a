#ifndef MEDIA_READ_STEADY_SOURCE_H_
#define MEDIA_READ_STEADY_SOURCE_H_

#include "audio/block.h"
#include "codec/libav/write/resampler.h"
#include "media/read/remixed_source.h"

namespace loudmill {

// A source at one rate and in one layout throughout, as a file needs it.
class SteadySource final : public BlockSource {
 public:
  SteadySource(BlockSource& source, const AudioFormat& format)
      : remixed_(source, format.layout),
        resampled_(remixed_, format.sample_rate_hz) {}

  absl::StatusOr<AudioBlock> Next() override { return resampled_.Next(); }

 private:
  RemixedSource remixed_;
  libav::Resampler resampled_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_STEADY_SOURCE_H_
