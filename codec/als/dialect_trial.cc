#include "codec/als/dialect_trial.h"

#include <utility>

namespace loudmill::als {
namespace {

// How far to look, in samples over all channels: first for a difference, and
// then for its outcome.
constexpr size_t kSearchSamples = 1 << 18;
constexpr size_t kOutcomeSamples = 1 << 21;

}  // namespace

DialectTrial::DialectTrial(const Config& config, const AudioFormat& format,
                           uint64_t first_position)
    : config_(config),
      position_(first_position),
      output_(format, config.longest_frame()),
      candidates_{{
          {std::make_unique<FrameDecoder>(config, Dialect::kStandard),
           SampleCrc(config)},
          {std::make_unique<FrameDecoder>(config, Dialect::kDoubleStep),
           SampleCrc(config)},
      }} {}

std::unique_ptr<FrameDecoder> DialectTrial::Advance(uint64_t position,
                                                    ByteRun& input) {
  if (position < position_) return nullptr;
  std::array<std::unique_ptr<FrameDecoder>, 2> here = {
      std::make_unique<FrameDecoder>(*candidates_[0].decoder),
      std::make_unique<FrameDecoder>(*candidates_[1].decoder)};
  const std::optional<Dialect> dialect = LookAhead(input);
  return dialect ? std::move(here[static_cast<size_t>(*dialect)]) : nullptr;
}

std::optional<Dialect> DialectTrial::LookAhead(ByteRun& input) {
  const auto ahead = [&](size_t samples) {
    return position_ + samples / config_.channel_count + config_.frame_length;
  };
  uint64_t end = ahead(kSearchSamples);
  bool have_differed = false;
  for (size_t byte = 0; position_ < end && position_ != config_.length;) {
    size_t same_byte = byte;
    const bool is_standard = Decode(candidates_[0], input, byte);
    const bool is_double = Decode(candidates_[1], input, same_byte);
    if (!is_standard && !is_double) return Judge();
    if (!is_double) return Dialect::kStandard;
    if (!is_standard) return Dialect::kDoubleStep;
    position_ += FrameLengthAt(config_, position_);
    if (!have_differed &&
        candidates_[0].crc.value() != candidates_[1].crc.value()) {
      have_differed = true;
      end = ahead(kOutcomeSamples);
    }
  }
  return have_differed ? std::optional(Judge()) : std::nullopt;
}

// Decodes the frame at `byte` of the window and moves past it. False on
// failure.
bool DialectTrial::Decode(Candidate& candidate, ByteRun& input, size_t& byte) {
  const absl::StatusOr<size_t> used =
      candidate.decoder->Decode(input, byte, position_, output_, 0);
  if (!used.ok()) return false;
  byte += *used;
  candidate.crc.Add(output_.View(FrameLengthAt(config_, position_)));
  for (size_t channel = 0; channel < config_.channel_count; ++channel) {
    for (const double value : candidate.decoder->integers(channel)) {
      candidate.energy += value * value;
    }
  }
  return true;
}

Dialect DialectTrial::Judge() {
  const auto& [standard, double_step] = candidates_;
  if (standard.crc.value() == config_.crc) return Dialect::kStandard;
  if (double_step.crc.value() == config_.crc) return Dialect::kDoubleStep;
  guessed_ = true;
  return standard.energy <= double_step.energy ? Dialect::kStandard
                                               : Dialect::kDoubleStep;
}

}  // namespace loudmill::als
