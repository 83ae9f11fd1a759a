#include "codec/usac/loudness_patch.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/usac/config.h"

namespace loudmill::usac {
namespace {

using Bytes = LoudnessPatch::Bytes;

// usacExtElementPayloadLength escapes to a further 16 bits.
constexpr uint32_t kLengthEscape = 255;
constexpr uint32_t kMostPayloadBytes = kLengthEscape + UINT16_MAX - 2;
// What escapedValue(4, 4, 8) can state of a configuration's length.
constexpr size_t kMostPreRollConfigBytes = 15 + 15 + 255;

void CopyBits(BitReader& from, size_t count, BitWriter& to) {
  while (count > 0) {
    const int step = static_cast<int>(std::min<size_t>(count, 32));
    to.Write(from.Read(step), step);
    count -= step;
  }
}

// usacConfigExtensionPresent and UsacConfigExtension(), which end UsacConfig().
BitWriter WriteExtensions(const std::vector<ConfigExtension>& extensions) {
  BitWriter bits;
  bits.WriteFlag(!extensions.empty());
  if (!extensions.empty()) bits.WriteEscaped(extensions.size() - 1, 2, 4, 8);
  for (const ConfigExtension& extension : extensions) {
    bits.WriteEscaped(static_cast<uint32_t>(extension.type), 4, 8, 16);
    bits.WriteEscaped(extension.body.size(), 4, 8, 16);
    bits.WriteBytes(extension.body);
  }
  return bits;
}

// What follows the configuration in AudioPreRoll().
void CopyPreRollFrames(BitReader& from, BitWriter& to) {
  CopyBits(from, 2, to);  // applyCrossfade, and a reserved bit.
  const uint32_t count = from.ReadEscaped(2, 4, 0);
  to.WriteEscaped(count, 2, 4, 0);
  for (uint32_t i = 0; i < count; ++i) {
    const Bytes frame = from.ReadBytes(from.ReadEscaped(16, 16, 0));
    to.WriteEscaped(frame.size(), 16, 16, 0);
    to.WriteBytes(frame);
  }
}

}  // namespace

absl::StatusOr<Bytes> LoudnessPatch::PatchConfig(
    const Bytes& audio_specific_config) {
  ASSIGN_OR_RETURN(const auto parsed,
                   mpeg4::ParseAudioSpecificConfig(audio_specific_config));
  if (parsed.object_type != mpeg4::ObjectType::kUsac)
    return audio_specific_config;
  return PatchAt(audio_specific_config, parsed.specific_config_bit);
}

absl::StatusOr<Bytes> LoudnessPatch::PatchAt(const Bytes& bytes,
                                             size_t start_bit) {
  BitReader old(bytes);
  old.Seek(start_bit);
  ASSIGN_OR_RETURN(Config config, ParseConfig(old));
  const auto* first =
      std::get_if<ExtensionElementConfig>(config.elements.data());
  starts_with_pre_roll_ =
      first != nullptr && first->type == ExtensionType::kAudioPreRoll;
  if (starts_with_pre_roll_) {
    may_fragment_ = first->may_fragment;
    default_payload_bytes_ = first->default_payload_bytes;
  }

  std::vector<ConfigExtension>& extensions = config.extensions;
  const size_t kept_bits =
      old.position() - WriteExtensions(extensions).position();
  bool has_loudness = false;
  for (ConfigExtension& extension : extensions) {
    if (extension.type != ConfigExtensionType::kLoudnessInfo) continue;
    extension.body = loudness_info_set_;
    has_loudness = true;
  }
  if (!has_loudness) {
    extensions.push_back(
        {ConfigExtensionType::kLoudnessInfo, loudness_info_set_});
  }
  BitWriter bits;
  old.Seek(0);
  CopyBits(old, kept_bits, bits);
  bits.Append(WriteExtensions(extensions));
  return bits.Finish();
}

absl::StatusOr<Bytes> LoudnessPatch::PatchAccessUnit(
    std::span<const uint8_t> unit) {
  // usacIndependencyFlag and usacExtElementPresent.
  constexpr uint32_t kHasPreRoll = 0b11;
  // usacExtElementStart and usacExtElementStop.
  constexpr uint32_t kIsWhole = 0b11;
  BitReader old(unit);
  if (!starts_with_pre_roll_ || old.Read(2) != kHasPreRoll) return Bytes();
  uint32_t size = default_payload_bytes_;
  if (!old.ReadFlag()) size = old.Read(8);
  if (size == kLengthEscape && old.position() > 3) size += old.Read(16) - 2;
  const bool has_fragment_flags = may_fragment_;
  if (size == 0 || (has_fragment_flags && old.Read(2) != kIsWhole))
    return Bytes();
  const Bytes old_payload = old.ReadBytes(size);
  BitReader pre_roll(old_payload);
  const Bytes old_config = pre_roll.ReadBytes(pre_roll.ReadEscaped(4, 4, 8));
  if (old_config.empty()) return Bytes();

  ASSIGN_OR_RETURN(const Bytes config, PatchAt(old_config, 0));
  BitWriter bits;
  bits.WriteEscaped(config.size(), 4, 4, 8);
  bits.WriteBytes(config);
  CopyPreRollFrames(pre_roll, bits);
  const Bytes payload = bits.Finish();
  if (pre_roll.overrun())
    return absl::InvalidArgumentError("AudioPreRoll: cut short");
  if (config.size() > kMostPreRollConfigBytes ||
      payload.size() > kMostPayloadBytes) {
    return absl::OutOfRangeError(
        "AudioPreRoll has no room for the loudnessInfo");
  }

  bits.Write(kHasPreRoll, 2);
  bits.WriteFlag(false);  // usacExtElementUseDefaultLength
  bits.Write(std::min<size_t>(payload.size(), kLengthEscape), 8);
  if (payload.size() >= kLengthEscape)
    bits.Write(payload.size() - kLengthEscape + 2, 16);
  if (has_fragment_flags) bits.Write(kIsWhole, 2);
  bits.WriteBytes(payload);
  CopyBits(old, old.bits_left(), bits);
  return bits.Finish();
}

}  // namespace loudmill::usac
