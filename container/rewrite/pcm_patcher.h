#ifndef CONTAINER_REWRITE_PCM_PATCHER_H_
#define CONTAINER_REWRITE_PCM_PATCHER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "container/demuxer.h"
#include "container/rewrite/packet_finder.h"
#include "container/rewrite/replaced_bytes.h"

namespace loudmill {

// Rewrites the samples of one PCM track where they lie, from first to last.
class PcmPatcher {
 public:
  // New samples for one channel, counted in the track's own order.
  struct Plane {
    size_t channel = 0;
    const int32_t* integers = nullptr;  // Right-justified in the valid bits.
    const float* floats = nullptr;      // For a track of floats instead.
  };

  // `demuxer` reads `bytes`, which `copy` copies. All must outlive the result.
  static absl::StatusOr<PcmPatcher> Open(ByteSource& bytes, Demuxer& demuxer,
                                         size_t index, PatchedCopy& copy);

  const PcmEncoding& encoding() const { return config_->pcm; }

  // The next frames. Channels without a plane keep their bytes, and frames past
  // the track's end are dropped.
  absl::Status Write(size_t frames, std::span<const Plane> planes);

 private:
  PcmPatcher(ByteSource& bytes, Demuxer& demuxer, size_t index,
             std::unique_ptr<TrackReader> packets, PatchedCopy& copy);

  absl::Status WriteInRun(size_t first, size_t frames,
                          std::span<const Plane> planes);

  const CodecConfig* config_;
  std::unique_ptr<TrackReader> packets_;
  PacketFinder finder_;
  PatchedCopy* copy_;
  PcmRun run_;  // What is left of the latest packet.
  bool has_ended_ = false;
  std::vector<uint8_t> buffer_;
};

}  // namespace loudmill

#endif  // CONTAINER_REWRITE_PCM_PATCHER_H_
