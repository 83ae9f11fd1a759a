#include "codec/als/encoder/frame_encoder.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <tuple>

#include "codec/als/block.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {

namespace {

// FFmpeg refuses a frame unless its packet still holds 7 bits for each channel
// and each block that the last channel of the frame before had. Returns how
// many blocks are safe ahead of `next`, in which each change of value costs at
// least a bit.
size_t SafeBlockCount(const AudioBlock& next) {
  if (next.empty()) return kMaxBlocksPerFrame;
  size_t most_changes = 0;
  for (size_t channel = 0; channel < next.channel_count(); ++channel) {
    const std::span<const int32_t> samples = next.integers(channel);
    size_t changes = 0;
    for (size_t i = 1; i < samples.size(); ++i)
      changes += samples[i] != samples[i - 1];
    most_changes = std::max(most_changes, changes);
  }
  return (8 * next.channel_count() + most_changes) / (7 * next.channel_count());
}

}  // namespace

FrameEncoder::FrameEncoder(const Config& config)
    : config_(config),
      blocks_(config),
      stride_(kEncoderMaxOrder + config.frame_length),
      samples_((config.channel_count + 1) * stride_) {}

void FrameEncoder::Load(const AudioBlock& frame) {
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    int32_t* history = Plane(channel) - kEncoderMaxOrder;
    std::memmove(history, history + length_,
                 kEncoderMaxOrder * sizeof(int32_t));
    std::copy_n(frame.integers(channel).begin(), frame.frames, Plane(channel));
  }
  length_ = frame.frames;
}

void FrameEncoder::Write(const AudioBlock& frame, const AudioBlock& next,
                         bool is_random_access, BitWriter& bits) {
  Load(frame);
  is_random_access_ = is_random_access;
  for (size_t channel = 0; channel < config_.channel_count; channel += 2) {
    if (HasPartner(channel)) {
      const int32_t* left = Plane(channel) - kEncoderMaxOrder;
      std::transform(left + stride_, left + 2 * stride_, left,
                     Plane(config_.channel_count) - kEncoderMaxOrder,
                     [](int32_t second, int32_t first) {
                       return WrappingSub(second, first);
                     });
    }
    const int width = config_.partition_bits();
    most_blocks_ = width;
    if (channel + 2 >= config_.channel_count) {
      most_blocks_ =
          std::min(most_blocks_, std::bit_floor(SafeBlockCount(next)));
    }
    const Choice choice = Choose(channel, 1, 0);
    bits.Write(choice.tree >> (32 - width), width);
    for (const BlockPlan& plan : choice.blocks) blocks_.Write(plan, bits);
    wrote_disputed_block_ |= choice.is_disputed;
  }
}

// Codes the node whole and in halves, and keeps the better.
FrameEncoder::Choice FrameEncoder::Choose(size_t channel, size_t node,
                                          size_t offset) {
  if (offset >= length_) return {};
  const size_t span = config_.frame_length >> (std::bit_width(node) - 1);
  Choice whole = PlanLeaf(channel, offset, std::min(span, length_ - offset));
  if (node >= most_blocks_) return whole;

  Choice split = Choose(channel, 2 * node, offset);
  const Choice second = Choose(channel, 2 * node + 1, offset + span / 2);
  split.tree |= second.tree | SplitBit(node);
  split.is_disputed |= second.is_disputed;
  split.size_bytes += second.size_bytes;
  split.blocks.insert(split.blocks.end(), second.blocks.begin(),
                      second.blocks.end());
  const auto cost = [](const Choice& choice) {
    return std::tuple(choice.is_disputed, choice.size_bytes);
  };
  return cost(split) < cost(whole) ? split : whole;
}

FrameEncoder::Choice FrameEncoder::PlanLeaf(size_t channel, size_t offset,
                                            size_t length) {
  const auto plan = [&](size_t plane) {
    return blocks_.Plan({.samples = {Plane(plane) + offset, length},
                         .is_random_access = is_random_access_ && offset == 0,
                         .is_difference = plane == config_.channel_count});
  };
  Choice choice = {.blocks = {plan(channel)}};
  if (HasPartner(channel)) {
    choice.blocks.push_back(plan(channel + 1));
    const bool is_first_larger =
        choice.blocks[0].size_bytes > choice.blocks[1].size_bytes;
    BlockPlan& larger = choice.blocks[is_first_larger ? 0 : 1];
    const BlockPlan difference = plan(config_.channel_count);
    if (difference.size_bytes < larger.size_bytes) larger = difference;
  }
  for (const BlockPlan& block : choice.blocks) {
    choice.size_bytes += block.size_bytes;
    choice.is_disputed |= !block.is_constant && IsDisputedLength(length);
  }
  return choice;
}

}  // namespace loudmill::als
