#include "codec/als/encoder/block_encoder.h"

#include <algorithm>
#include <bit>

#include "codec/als/block.h"
#include "codec/als/encoder/correlation.h"
#include "codec/als/encoder/rice_writer.h"
#include "codec/als/parcor.h"
#include "codec/als/rice.h"

namespace loudmill::als {
namespace {

// Stands in for a BitWriter where only the size is wanted.
struct BitCounter {
  void Write(uint32_t /*value*/, int count) { total += count; }
  void WriteFlag(bool /*flag*/) { ++total; }

  uint64_t total = 0;
};

void WriteRice(BitCounter& bits, int32_t value, int parameter) {
  bits.total += RiceBits(value, parameter);
}

size_t StartValues(const BlockPlan& plan) {
  return plan.signal.is_random_access
             ? std::min(plan.predictor.order, kStartValues)
             : 0;
}

bool FitsConstantBlock(std::span<const int32_t> samples, int sample_bits) {
  const int32_t value = samples[0];
  // Decoders disagree on the sign of an 8-bit constant.
  const bool is_allowed =
      value == 0 ||
      (sample_bits > 8 && (value >> (sample_bits - 1)) == (value >> 31));
  return is_allowed && std::all_of(samples.begin(), samples.end(),
                                   [&](int32_t each) { return each == value; });
}

int EmptyLowBits(std::span<const int32_t> samples) {
  uint32_t all = 1 << 16;  // The most that shift_pos can say.
  for (const int32_t sample : samples) all |= sample;
  return std::countr_zero(all);
}

}  // namespace

bool IsDisputedLength(size_t block_length) {
  // One takes the logarithm of an eighth of the length, the other of one less.
  const size_t eighth = block_length / 8;
  return eighth > 2 && eighth <= kEncoderMaxOrder &&
         std::has_single_bit(eighth - 1);
}

BlockEncoder::BlockEncoder(const Config& config)
    : config_(config),
      designer_(config.parcor_table),
      shifted_(kEncoderMaxOrder + config.frame_length + kKernelPadding),
      residuals_(config.frame_length + kKernelPadding) {}

std::span<const int32_t> BlockEncoder::Shifted(const BlockPlan& plan) {
  const std::span<const int32_t> samples = plan.signal.samples;
  std::transform(
      samples.data() - kEncoderMaxOrder, samples.data() + samples.size(),
      shifted_.begin(),
      [shift = plan.shift_bits](int32_t sample) { return sample >> shift; });
  return std::span(shifted_).subspan(kEncoderMaxOrder, samples.size());
}

BlockPlan BlockEncoder::Plan(const BlockSignal& signal) {
  BlockPlan plan = {.signal = signal};
  if (FitsConstantBlock(signal.samples, config_.sample_bits)) {
    plan.is_constant = true;
    plan.size_bytes =
        1 + (signal.samples[0] == 0 ? 0 : config_.sample_bits / 8);
    return plan;
  }
  plan.shift_bits = EmptyLowBits(signal.samples);
  const std::span<const int32_t> samples = Shifted(plan);
  const size_t length = samples.size();
  const size_t order_bound = size_t{1} << OrderBits(config_.max_order, length);
  plan.predictor = designer_.Design(samples, std::min(order_bound, length) - 1);

  const uint64_t plain_bytes = length * config_.sample_bits / 8;
  for (;; plan.predictor.order /= 2) {
    if (!ApplyPredictor(plan.predictor, signal.is_random_access, samples.data(),
                        std::span(residuals_).first(length))) {
      continue;
    }
    PlanCodes(plan);
    // A predictor that runs wild on the samples before the block can cost any
    // size.
    if (plan.predictor.order == 0 || plan.size_bytes <= plain_bytes)
      return plan;
  }
}

void BlockEncoder::PlanCodes(BlockPlan& plan) const {
  const std::span<const int32_t> residuals(residuals_.data(),
                                           plan.signal.samples.size());
  const int most = (1 << RiceParameterBits(config_.sample_bits)) - 1;
  const size_t start = StartValues(plan);
  const auto plan_with = [&](size_t sub_blocks) {
    BlockPlan trial = plan;
    trial.sub_blocks = sub_blocks;
    BitCounter bits;
    for (size_t i = 0; i < sub_blocks; ++i) {
      const RiceChoice choice =
          ChooseRiceParameter(SubBlock(residuals, sub_blocks, i, start), most);
      trial.rice_parameters[i] = choice.parameter;
      bits.total += choice.bits;
    }
    WriteHead(trial, bits);
    trial.size_bytes = (bits.total + 7) / 8;
    return trial;
  };
  plan = plan_with(1);
  if (residuals.size() % 4 == 0 && residuals.size() / 4 > kStartValues) {
    const BlockPlan finer = plan_with(4);
    if (finer.size_bytes < plan.size_bytes) plan = finer;
  }
}

template <typename Bits>
void BlockEncoder::WriteHead(const BlockPlan& plan, Bits& bits) const {
  const std::array<int, 4>& parameters = plan.rice_parameters;
  bits.WriteFlag(true);  // block_type.
  bits.WriteFlag(plan.signal.is_difference);
  bits.WriteFlag(plan.sub_blocks == 4);
  bits.Write(parameters[0], RiceParameterBits(config_.sample_bits));
  for (size_t i = 1; i < plan.sub_blocks; ++i) {
    WriteRice(bits, parameters[i] - parameters[i - 1], 0);
  }
  bits.WriteFlag(plan.shift_bits != 0);
  if (plan.shift_bits != 0) bits.Write(plan.shift_bits - 1, 4);
  bits.Write(plan.predictor.order,
             OrderBits(config_.max_order, plan.signal.samples.size()));
  for (size_t i = 0; i < plan.predictor.order; ++i) {
    const ParcorCode code = ParcorCodeOf(config_.parcor_table, i);
    WriteRice(bits, plan.predictor.levels[i] - code.offset,
              code.rice_parameter);
  }
  for (size_t i = 0; i < StartValues(plan); ++i) {
    WriteRice(bits, residuals_[i],
              StartRiceParameter(i, parameters[0], config_.sample_bits));
  }
}

void BlockEncoder::Write(const BlockPlan& plan, BitWriter& bits) {
  if (plan.is_constant) {
    const int32_t value = plan.signal.samples[0];
    bits.WriteFlag(false);  // block_type.
    bits.WriteFlag(value != 0);
    bits.WriteFlag(plan.signal.is_difference);
    bits.AlignToByte();
    if (value != 0) bits.Write(value, config_.sample_bits);
    return;
  }
  const std::span<int32_t> residuals(residuals_.data(),
                                     plan.signal.samples.size());
  // Plan() has seen it succeed.
  static_cast<void>(ApplyPredictor(plan.predictor, plan.signal.is_random_access,
                                   Shifted(plan).data(), residuals));
  WriteHead(plan, bits);
  for (size_t i = 0; i < plan.sub_blocks; ++i) {
    for (const int32_t residual :
         SubBlock(residuals, plan.sub_blocks, i, StartValues(plan))) {
      WriteRice(bits, residual, plan.rice_parameters[i]);
    }
  }
  bits.AlignToByte();
}

}  // namespace loudmill::als
