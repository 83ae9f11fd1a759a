// A frame of plain AC-3 (ATSC A/52), from bytes to samples. FFmpeg's decoder
// has E-AC-3 and the rest, and says what is wrong with a bad frame.

#ifndef CODEC_AC3_FRAME_H_
#define CODEC_AC3_FRAME_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "audio/block.h"
#include "codec/ac3/block_reader.h"
#include "codec/ac3/syncframe.h"
#include "codec/unpacker.h"

namespace loudmill::ac3 {

// For each channel, the half of a block's folded samples that overlaps the
// next.
using Overlap = std::array<std::array<float, kBlockFrames / 2>, kMostChannels>;

class Frame final : public Unpacker {
 public:
  void Unpack(std::span<const uint8_t> bytes) override;

  // Absent unless the bytes were exactly one intact frame that we can read.
  const std::optional<Syncframe>& header() const { return header_; }

  // Adds what the frame before left in `overlap`, and leaves its own there. The
  // first planes have the frame's channels, in the order of WAVE.
  AudioBlock Finish(Overlap& overlap);

 private:
  bool ReadBlocks(const Syncframe& header, std::span<const uint8_t> bytes);

  std::optional<Syncframe> header_;
  BlockBuffer samples_;
  Overlap heads_ = {};
  Overlap tails_ = {};
};

}  // namespace loudmill::ac3

#endif  // CODEC_AC3_FRAME_H_
