// Multi-channel coding: one channel's residuals are predicted from another's.

#ifndef CODEC_ALS_INTER_CHANNEL_H_
#define CODEC_ALS_INTER_CHANNEL_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/als/config.h"

namespace loudmill::als {

struct ChannelReference {
  size_t master = 0;
  // Three taps around the same instant, then three around `lag`; in Q7.
  std::array<int, 6> gains = {};
  int lag = 0;  // 0 when there are only the first three.
};

// Adds the prediction from `master` wherever all taps are inside the block.
void AddReference(const ChannelReference& reference,
                  std::span<const int32_t> master,
                  std::span<int32_t> residuals);

// The references between the channels in one block.
class InterChannel {
 public:
  // As many as the reference software takes.
  static constexpr size_t kMaxStages = 5;

  explicit InterChannel(const Config& config);

  // channel_data(). A constant block has no residuals, so its own are dropped.
  absl::Status Read(BitReader& bits, size_t channel, bool is_constant);

  bool IsPredicted(size_t channel) const { return !stages_[channel].empty(); }

  // In place, on `length` residuals of each channel, `stride` apart.
  absl::Status Undo(int32_t* residuals, size_t stride, size_t length);

 private:
  enum class Progress : uint8_t { kWaiting, kInChain, kDone };

  absl::Status UndoStage(size_t stage, int32_t* residuals, size_t stride,
                         size_t length);

  int index_bits_;
  int lag_bits_;
  // For each channel, in the order that the encoder applied them. A channel
  // that is its own master sits that stage out.
  std::vector<std::vector<ChannelReference>> stages_;
  std::vector<Progress> progress_;
  std::vector<size_t> chain_;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_INTER_CHANNEL_H_
