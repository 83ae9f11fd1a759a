#ifndef AUDIO_SLICEABLE_SOURCE_H_
#define AUDIO_SLICEABLE_SOURCE_H_

#include <cstdint>
#include <memory>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/block.h"

namespace loudmill {

// A source whose audio may also be read from any whole second on, to the sample
// and at no cost but the reading. It is for programs that link the library;
// loudmill itself shares a file among threads with audio/pipeline.h.
class SliceableSource : public BlockSource {
 public:
  struct Extent {
    uint32_t sample_rate_hz = 0;
    uint64_t seconds = 0;
  };

  // How much can be sliced, from the start. It is all of one format.
  virtual Extent sliceable() const = 0;

  // Any thread may call this and read the result, even during Next().
  virtual absl::StatusOr<std::unique_ptr<BlockSource>> OpenAt(
      uint64_t second) = 0;

  // Next() goes on from `second`, which it has not reached yet.
  virtual absl::Status SkipTo(uint64_t second) = 0;
};

}  // namespace loudmill

#endif  // AUDIO_SLICEABLE_SOURCE_H_
