#include "codec/als/coded_frame.h"

#include <algorithm>

namespace loudmill::als {

CodedFrame::CodedFrame(const Config& config)
    : cascades(config.rls_lms ? config.channel_count : 0),
      history_length_(config.max_order),
      stride_(config.max_order + config.longest_frame()),
      values_(config.channel_count * stride_) {}

uint64_t CodedFrame::MemoryBytes(const Config& config) {
  // A tree of n bits has up to n leaves.
  const uint64_t blocks = std::max(config.partition_bits(), 1);
  const uint64_t values =
      (1 + blocks) * config.max_order + config.longest_frame();
  return config.channel_count *
         (values * sizeof(int32_t) + blocks * sizeof(PlacedBlock) +
          sizeof(CascadeBlock));
}

PlacedBlock& CodedFrame::AddBlock(size_t channel, Extent extent, Side side) {
  if (block_count_ == blocks_.size()) blocks_.emplace_back();
  PlacedBlock& placed = blocks_[block_count_++];
  placed.channel = channel;
  placed.extent = extent;
  placed.side = side;
  return placed;
}

size_t FrameLengthAt(const Config& config, uint64_t position) {
  if (!config.length) return config.frame_length;
  return std::min<uint64_t>(config.frame_length, *config.length - position);
}

}  // namespace loudmill::als
