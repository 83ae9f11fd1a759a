#include "codec/als/original_file.h"

#include <utility>

#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/mpeg4/object_type.h"

namespace loudmill::als {

absl::StatusOr<OriginalFile> OriginalFile::Open(const CodecConfig& track) {
  BitReader bits(track.bytes);
  if (track.family != CodecFamily::kMpeg4 ||
      mpeg4::ReadObjectType(bits) != mpeg4::ObjectType::kAls) {
    return absl::FailedPreconditionError(
        "only an ALS track holds its original file");
  }
  ASSIGN_OR_RETURN(Config config, ParseMpeg4Config(track.bytes));
  return OriginalFile(std::move(config));
}

OriginalFile::OriginalFile(Config config)
    : config_(std::move(config)), packer_(config_) {}

absl::StatusOr<std::span<const uint8_t>> OriginalFile::SampleBytes(
    const AudioBlock& block) {
  if (block.format->sample_rate_hz != config_.sample_rate_hz ||
      block.channel_count() != config_.channel_count ||
      block.format->integer_bits !=
          (config_.is_float ? 0 : config_.sample_bits)) {
    return absl::FailedPreconditionError(
        "the format changes, so the track holds no single original file");
  }
  return packer_.Pack(block);
}

}  // namespace loudmill::als
