#include "codec/als/inter_channel.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/als/long_term.h"
#include "codec/als/rice.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

absl::Status ReadTaps(BitReader& bits, int lag_bits,
                      ChannelReference& reference) {
  const bool has_lag = bits.ReadFlag();
  for (size_t tap = 0; tap < (has_lag ? 6 : 3); ++tap) {
    // Levels are tenths, downwards; the middle tap's centre on 0.2.
    const int64_t level =
        tap == 1 ? int64_t{ReadRice(bits, 2)} - 2 : ReadRice(bits, 1);
    if (level < -16 || level > 15) {
      return absl::InvalidArgumentError("a weighting_factor is past its table");
    }
    reference.gains[tap] = static_cast<int>(-level * 128 / 10);
  }
  if (has_lag) {
    const int sign = bits.ReadFlag() ? -1 : 1;
    // Lags start at 3, where the second three taps clear the first.
    reference.lag = sign * static_cast<int>(bits.Read(lag_bits) + 3);
  }
  return absl::OkStatus();
}

int64_t ThreeTaps(const int* gains, const int32_t* middle) {
  return int64_t{gains[0]} * middle[-1] + int64_t{gains[1]} * middle[0] +
         int64_t{gains[2]} * middle[1];
}

}  // namespace

void AddReference(const ChannelReference& reference,
                  std::span<const int32_t> master,
                  std::span<int32_t> residuals) {
  const auto [channel, gains, lag] = reference;
  // No tap may leave the block, so the values at its ends stay as they are.
  const ptrdiff_t end = std::ssize(residuals) - 1 - std::max(lag, 0);
  for (ptrdiff_t n = 1 - std::min(lag, 0); n < end; ++n) {
    int64_t sum = 64 + ThreeTaps(&gains[0], &master[n]);
    if (lag != 0) sum += ThreeTaps(&gains[3], &master[n + lag]);
    residuals[n] = WrappingAdd(residuals[n], static_cast<int32_t>(sum >> 7));
  }
}

InterChannel::InterChannel(const Config& config)
    : index_bits_(config.channel_index_bits()),
      lag_bits_(LagBits(config.sample_rate_hz) - 3),
      stages_(config.channel_count),
      progress_(config.channel_count) {}

absl::Status InterChannel::Read(BitReader& bits, size_t channel,
                                bool is_constant) {
  std::vector<ChannelReference>& stages = stages_[channel];
  stages.clear();
  while (!bits.ReadFlag()) {  // stop_flag.
    if (stages.size() == kMaxStages) {
      return absl::UnimplementedError(absl::StrCat(
          "multi-channel coding in more than ", kMaxStages, " stages"));
    }
    ChannelReference& reference = stages.emplace_back();
    reference.master = bits.Read(index_bits_);
    if (reference.master >= stages_.size()) {
      return absl::InvalidArgumentError(
          absl::StrCat("master_channel_index cannot be ", reference.master));
    }
    if (reference.master != channel) {
      RETURN_IF_ERROR(ReadTaps(bits, lag_bits_, reference));
    }
  }
  // A channel names itself to say that it has no master, and a constant block
  // has no residuals to predict.
  while (!stages.empty() && (is_constant || stages.back().master == channel)) {
    stages.pop_back();
  }
  return absl::OkStatus();
}

absl::Status InterChannel::Undo(int32_t* residuals, size_t stride,
                                size_t length) {
  for (size_t stage = kMaxStages; stage-- > 0;) {
    RETURN_IF_ERROR(UndoStage(stage, residuals, stride, length));
  }
  return absl::OkStatus();
}

// A master must be restored before the channels that refer to it.
absl::Status InterChannel::UndoStage(size_t stage, int32_t* residuals,
                                     size_t stride, size_t length) {
  for (size_t channel = 0; channel < stages_.size(); ++channel) {
    const bool refers = stage < stages_[channel].size() &&
                        stages_[channel][stage].master != channel;
    progress_[channel] = refers ? Progress::kWaiting : Progress::kDone;
  }
  for (size_t first = 0; first < stages_.size(); ++first) {
    chain_.clear();
    size_t channel = first;
    for (; progress_[channel] == Progress::kWaiting;
         channel = stages_[channel][stage].master) {
      progress_[channel] = Progress::kInChain;
      chain_.push_back(channel);
    }
    if (progress_[channel] == Progress::kInChain) {
      return absl::InvalidArgumentError("master channels form a circle");
    }
    for (auto link = chain_.rbegin(); link != chain_.rend(); ++link) {
      const ChannelReference& reference = stages_[*link][stage];
      AddReference(reference, {residuals + reference.master * stride, length},
                   {residuals + *link * stride, length});
      progress_[*link] = Progress::kDone;
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill::als
