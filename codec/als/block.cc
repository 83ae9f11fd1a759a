#include "codec/als/block.h"

#include <algorithm>
#include <array>
#include <bit>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/als/bgmc.h"
#include "codec/als/parcor.h"
#include "codec/als/rice.h"

namespace loudmill::als {
namespace {

// RLS-LMS sends no order; where the syntax depends on one, it is this.
constexpr size_t kRlsLmsOrder = 10;

// A block's residuals lie in equal parts, each with a code of its own.
struct SubBlocks {
  size_t count = 1;
  std::array<int, 8> parameters = {};
};

absl::Status OutOfBounds(absl::string_view what, int64_t value) {
  return absl::InvalidArgumentError(absl::StrCat(what, " cannot be ", value));
}

int32_t ReadConstant(BitReader& bits, int integer_bits) {
  // The reference software keeps an 8-bit constant as WAVE does, unsigned.
  if (integer_bits == 8) return static_cast<int32_t>(bits.Read(8)) - 128;
  return bits.ReadSigned(integer_bits);
}

int FractionBits(const Config& config) {
  return config.bgmc ? kBgmcFractionBits : 0;
}

absl::StatusOr<SubBlocks> ReadSubBlocks(BitReader& bits, const Config& config) {
  SubBlocks parts;
  // ec_sub: 1, 2, 4 or 8 parts with both tools, and 1 or 4 with either.
  if (config.bgmc && config.finer_sub_blocks) {
    parts.count <<= bits.Read(2);
  } else if ((config.bgmc || config.finer_sub_blocks) && bits.ReadFlag()) {
    parts.count = 4;
  }
  const int fraction_bits = FractionBits(config);
  int64_t parameter =
      bits.Read(RiceParameterBits(config.integer_bits()) + fraction_bits);
  for (size_t i = 0; i < parts.count; ++i) {
    if (i > 0) parameter += ReadRice(bits, config.bgmc ? 2 : 0);
    if (parameter < 0 || parameter >> fraction_bits > kMaxRiceParameter) {
      return OutOfBounds("a Rice parameter", parameter >> fraction_bits);
    }
    parts.parameters[i] = static_cast<int>(parameter);
  }
  return parts;
}

absl::Status ReadParcor(BitReader& bits, const Config& config,
                        size_t block_length, std::vector<int32_t>& parcor) {
  const size_t order =
      config.adaptive_order
          ? bits.Read(OrderBits(config.max_order, block_length))
          : config.max_order;
  if (order > config.max_order) return OutOfBounds("opt_order", order);
  parcor.resize(order);
  for (size_t i = 0; i < order; ++i) {
    int64_t level = 0;
    if (config.parcor_table == kPlainParcorTable) {
      level = kMinParcorLevel + int64_t{bits.Read(7)};
    } else {
      const ParcorCode code = ParcorCodeOf(config.parcor_table, i);
      level = code.offset + int64_t{ReadRice(bits, code.rice_parameter)};
    }
    if (level < kMinParcorLevel || level > kMaxParcorLevel) {
      return OutOfBounds("a PARCOR level", level);
    }
    parcor[i] = ParcorOfLevel(i, static_cast<int>(level));
  }
  return absl::OkStatus();
}

absl::Status ReadResiduals(BitReader& bits, const Config& config,
                           const SubBlocks& parts, size_t start_values,
                           std::span<int32_t> values) {
  const size_t part_length = values.size() / parts.count;
  if (values.size() % parts.count != 0 || start_values > part_length) {
    return absl::InvalidArgumentError(absl::StrCat("a block of ", values.size(),
                                                   " samples cannot have ",
                                                   parts.count, " sub-blocks"));
  }
  const int first_parameter = parts.parameters[0] >> FractionBits(config);
  for (size_t i = 0; i < start_values; ++i) {
    values[i] = ReadRice(
        bits, StartRiceParameter(i, first_parameter, config.integer_bits()));
  }
  if (config.bgmc) {
    ReadBgmc(bits, std::span(parts.parameters).first(parts.count), start_values,
             values);
    return absl::OkStatus();
  }
  for (size_t i = 0; i < parts.count; ++i) {
    ReadRiceRun(bits, parts.parameters[i],
                SubBlock(values, parts.count, i, start_values));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Partition> Partition::FromTree(uint32_t tree,
                                              size_t frame_length,
                                              size_t length) {
  Partition partition;
  size_t left = length;
  for (size_t node = 1; left > 0;) {
    while (node < kMaxBlocksPerFrame && (tree & SplitBit(node)) != 0) node *= 2;
    const size_t block =
        std::min(left, frame_length >> (std::bit_width(node) - 1));
    const bool is_last_leaf = std::has_single_bit(node + 1);
    if (block == 0 || (is_last_leaf && block < left)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "bs_info does not divide a frame of ", frame_length, " samples"));
    }
    partition.lengths_[partition.count_++] = block;
    left -= block;
    // Up past every right child, and over to the next sibling.
    node = (node >> std::countr_one(node)) + 1;
  }
  return partition;
}

int OrderBits(size_t max_order, size_t block_length) {
  // opt_order is no wider than max_order needs, nor than an eighth of the block
  // would: a short block cannot pay for a long predictor.
  if (block_length < 8) return 1;
  return static_cast<int>(
      std::min(std::bit_width(max_order),
               std::bit_width(std::max<size_t>(block_length / 8 - 1, 1))));
}

int StartRiceParameter(size_t index, int first_parameter, int integer_bits) {
  // A random-access block has no history, so its first value is a whole sample,
  // and the next two come from predictors of order 1 and 2 and are still large.
  if (index == 0) return integer_bits - 4;
  return std::min(first_parameter + (index == 1 ? 3 : 1),
                  (1 << RiceParameterBits(integer_bits)) - 1);
}

absl::Status ReadBlock(BitReader& bits, const Config& config,
                       bool is_random_access, std::span<int32_t> values,
                       Block& block) {
  block.is_constant = !bits.ReadFlag();
  if (block.is_constant) {
    const bool has_value = bits.ReadFlag();
    block.is_difference = bits.ReadFlag();
    // Reserved bits, which fill the byte.
    bits.Skip(5);
    std::fill(values.begin(), values.end(),
              has_value ? ReadConstant(bits, config.integer_bits()) : 0);
    return absl::OkStatus();
  }
  block.is_difference = bits.ReadFlag();
  ASSIGN_OR_RETURN(const SubBlocks parts, ReadSubBlocks(bits, config));
  // shift_lsbs and shift_pos: low bits that are zero in every sample, as in
  // 16-bit audio kept in 24 bits.
  block.shift_bits = bits.ReadFlag() ? static_cast<int>(bits.Read(4)) + 1 : 0;
  if (!config.rls_lms) {
    RETURN_IF_ERROR(ReadParcor(bits, config, values.size(), block.parcor));
  }
  const size_t order = config.rls_lms ? kRlsLmsOrder : block.parcor.size();
  block.long_term.reset();
  if (config.long_term_prediction && bits.ReadFlag()) {
    ASSIGN_OR_RETURN(block.long_term,
                     ReadLongTerm(bits, config.sample_rate_hz, order));
  }
  const size_t start_values =
      is_random_access ? std::min({order, values.size(), kStartValues}) : 0;
  return ReadResiduals(bits, config, parts, start_values, values);
}

}  // namespace loudmill::als
