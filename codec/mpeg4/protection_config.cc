#include "codec/mpeg4/protection_config.h"

#include <algorithm>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill::mpeg4 {
namespace {

// Each optional class doubles the choices that a frame's header must count.
constexpr int kMaxOptionalClasses = 16;

int ReadInt(BitReader& bits, int count) {
  return static_cast<int>(bits.Read(count));
}

// Returns -1 for a reserved value.
int ReadCrcBits(BitReader& bits) {
  const int code = ReadInt(bits, 5);
  if (code > 18) return -1;
  return code <= 16 ? code : 8 * (code - 14);
}

absl::Status Reserved(const char* field) {
  return absl::InvalidArgumentError(
      absl::StrCat("ErrorProtectionSpecificConfig: ", field,
                   " has a value that is not allowed"));
}

absl::StatusOr<ProtectionClass> ParseClass(BitReader& bits,
                                           const ProtectionConfig& config) {
  ProtectionClass parsed;
  const bool length_varies = bits.ReadFlag();
  const bool rate_varies = bits.ReadFlag();
  const bool crc_varies = bits.ReadFlag();
  parsed.is_concatenated = config.frame_count != 1 && bits.ReadFlag();
  if (bits.Peek(2) == 3) return Reserved("fec_type");
  parsed.fec = static_cast<Fec>(bits.Read(2));
  const bool is_convolutional = parsed.fec == Fec::kConvolutional;
  parsed.is_terminated = is_convolutional && bits.ReadFlag();
  if (config.interleave_type == 2)
    parsed.interleaving = static_cast<Interleaving>(bits.Read(2));
  parsed.is_optional = bits.ReadFlag();
  if (length_varies) {
    parsed.length_field_bits = ReadInt(bits, 4);
  } else {
    parsed.length_bits = bits.Read(16);
  }
  if (!rate_varies) parsed.rate = ReadInt(bits, is_convolutional ? 5 : 7);
  if (!crc_varies) parsed.crc_bits = ReadCrcBits(bits);
  if (is_convolutional && parsed.rate > kMaxConvolutionalRate)
    return Reserved("class_rate");
  if (parsed.crc_bits == -1) return Reserved("class_crclen");
  return parsed;
}

absl::StatusOr<ProtectionSet> ParseSet(BitReader& bits,
                                       const ProtectionConfig& config) {
  ProtectionSet set;
  const size_t count = bits.Read(6);
  for (size_t i = 0; i < count; ++i) {
    ASSIGN_OR_RETURN(set.classes.emplace_back(), ParseClass(bits, config));
  }
  if (std::ranges::count(set.classes, true, &ProtectionClass::is_optional) >
      kMaxOptionalClasses)
    return Reserved("class_optional");
  const bool is_reordered = bits.ReadFlag();
  for (size_t i = 0; i < count; ++i) {
    const size_t index = is_reordered ? bits.Read(6) : i;
    if (index >= count || std::ranges::count(set.order, index) > 0)
      return Reserved("class_output_order");
    set.order.push_back(index);
  }
  return set;
}

}  // namespace

absl::StatusOr<ProtectionConfig> ParseProtectionConfig(BitReader& bits) {
  ProtectionConfig config;
  const size_t set_count = bits.Read(8);
  config.interleave_type = ReadInt(bits, 2);
  config.has_stuffing = bits.Read(3) != 0;
  config.frame_count = bits.Read(3);
  if (set_count == 0) return Reserved("number_of_predefined_set");
  if (config.interleave_type == 3) return Reserved("interleave_type");
  if (config.frame_count == 0) return Reserved("number_of_concatenated_frame");
  for (size_t i = 0; i < set_count && !bits.overrun(); ++i) {
    ASSIGN_OR_RETURN(config.sets.emplace_back(), ParseSet(bits, config));
  }
  if (bits.ReadFlag()) {  // header_protection
    config.header_rate = ReadInt(bits, 5);
    config.header_crc_bits = ReadCrcBits(bits);
    if (config.header_rate > kMaxConvolutionalRate)
      return Reserved("header_rate");
    if (config.header_crc_bits < 0) return Reserved("header_crclen");
  }
  return config;
}

}  // namespace loudmill::mpeg4
