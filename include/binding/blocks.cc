#include "include/binding/blocks.h"

#include <cmath>

#include "audio/channel_layout.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "include/binding/boundary.h"

namespace loudmill::binding {

static_assert(sizeof(Channel) == sizeof(uint8_t) &&
              static_cast<int>(Channel::kUnknown) == LOUDMILL_POSITION_UNKNOWN);

const loudmill_block* BlockExporter::Export(const AudioBlock& block) {
  if (block.empty()) return nullptr;
  const AudioFormat& format = *block.format;
  const bool is_exact = block.integer_planes != nullptr;
  planes_.clear();
  integer_planes_.clear();
  for (size_t channel = 0; channel < block.channel_count(); ++channel) {
    planes_.push_back(block.channel(channel).data());
    if (is_exact) integer_planes_.push_back(block.integers(channel).data());
  }
  if (block.metadata != nullptr) {
    const std::optional<MixLevels>& mix = block.metadata->mix_levels;
    metadata_ = {.struct_size = sizeof metadata_,
                 .dialnorm_lufs = OrNan(block.metadata->dialnorm_lufs),
                 .centre_mix_db = mix ? mix->centre_db : NAN,
                 .surround_mix_db = mix ? mix->surround_db : NAN,
                 .lfe_mix_db = mix ? OrNan(mix->lfe_db) : NAN};
  }
  block_ = {
      .struct_size = sizeof block_,
      .sample_rate_hz = format.sample_rate_hz,
      .channel_count = static_cast<uint32_t>(format.channel_count()),
      .positions = reinterpret_cast<const uint8_t*>(format.layout.data()),
      .frames = block.frames,
      .planes = planes_.data(),
      .integer_planes = is_exact ? integer_planes_.data() : nullptr,
      .integer_bits = is_exact ? static_cast<uint32_t>(format.integer_bits) : 0,
      .damaged = block.damaged,
      .seconds = block.seconds(),
      .metadata = block.metadata != nullptr ? &metadata_ : nullptr};
  return &block_;
}

absl::StatusOr<AudioBlock> BlockImporter::Import(const loudmill_block& given) {
  ASSIGN_OR_RETURN(const loudmill_block block, ReadStruct(&given));
  if (block.frames == 0) return AudioBlock{};
  RETURN_IF_ERROR(ReadFormat(block));
  RETURN_IF_ERROR(Require(block.planes, "a block's planes"));
  const bool is_exact = format_.integer_bits != 0;
  for (size_t channel = 0; channel < block.channel_count; ++channel) {
    RETURN_IF_ERROR(Require(block.planes[channel], "a plane"));
    if (is_exact) {
      RETURN_IF_ERROR(Require(block.integer_planes[channel], "a plane"));
    }
  }
  if (!std::isfinite(block.seconds)) {
    return absl::InvalidArgumentError("a block's time must be finite");
  }
  if (block.metadata != nullptr) RETURN_IF_ERROR(ReadMetadata(*block.metadata));
  return AudioBlock{
      .format = &format_,
      .frames = block.frames,
      .planes = block.planes,
      .integer_planes = is_exact ? block.integer_planes : nullptr,
      .damaged = block.damaged,
      .origin_seconds = block.seconds,
      .metadata = block.metadata != nullptr ? &metadata_ : nullptr};
}

absl::Status BlockImporter::ReadFormat(const loudmill_block& block) {
  if (block.channel_count == 0 || block.sample_rate_hz == 0 ||
      block.integer_bits > 32) {
    return absl::InvalidArgumentError(
        "a block needs a sample rate, channels, and at most 32 integer bits");
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, block.channel_count));
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, block.sample_rate_hz));
  format_.sample_rate_hz = block.sample_rate_hz;
  format_.integer_bits = block.integer_planes != nullptr
                             ? static_cast<int>(block.integer_bits)
                             : 0;
  if (block.positions == nullptr) {
    format_.layout = AssumedLayout(block.channel_count);
    return absl::OkStatus();
  }
  format_.layout.resize(block.channel_count);
  for (size_t channel = 0; channel < block.channel_count; ++channel) {
    format_.layout[channel] = ChannelFromCode(block.positions[channel]);
  }
  return absl::OkStatus();
}

absl::Status BlockImporter::ReadMetadata(const loudmill_metadata& given) {
  ASSIGN_OR_RETURN(const loudmill_metadata sent, ReadStruct(&given));
  metadata_ = {};
  if (std::isfinite(sent.dialnorm_lufs)) {
    metadata_.dialnorm_lufs = sent.dialnorm_lufs;
  }
  if (!std::isnan(sent.centre_mix_db) && !std::isnan(sent.surround_mix_db)) {
    MixLevels mix = {sent.centre_mix_db, sent.surround_mix_db};
    if (!std::isnan(sent.lfe_mix_db)) mix.lfe_db = sent.lfe_mix_db;
    metadata_.mix_levels = mix;
  }
  return absl::OkStatus();
}

}  // namespace loudmill::binding

const char* loudmill_position_name(uint8_t position) {
  // The names are literals, so each ends with a zero.
  return loudmill::ChannelName(loudmill::ChannelFromCode(position)).data();
}
