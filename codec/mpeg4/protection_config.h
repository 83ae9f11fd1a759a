// ErrorProtectionSpecificConfig(): how the EP tool protects each class of a
// frame (ISO/IEC 14496-3, 1.8).

#ifndef CODEC_MPEG4_PROTECTION_CONFIG_H_
#define CODEC_MPEG4_PROTECTION_CONFIG_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"

namespace loudmill::mpeg4 {

// The values of fec_type.
enum class Fec { kConvolutional, kReedSolomon, kReedSolomonWithNext };

// The values of interleave_switch.
enum class Interleaving { kNone, kWide, kNarrow, kBase };

// A value that is absent comes with each frame.
struct ProtectionClass {
  std::optional<size_t> length_bits;
  int length_field_bits =
      0;  // In each frame. 0 makes the class run to its end.
  // Parity bits for each eight, or the bytes that Reed-Solomon can correct.
  std::optional<int> rate;
  std::optional<int> crc_bits;
  Fec fec = Fec::kConvolutional;
  bool is_terminated = false;
  bool is_concatenated = false;  // One code covers this class of all frames.
  bool is_optional = false;
  Interleaving interleaving = Interleaving::kNone;  // With interleave_type 2.
};

struct ProtectionSet {
  std::vector<ProtectionClass> classes;
  std::vector<size_t> order;  // In which they are sent.
};

struct ProtectionConfig {
  std::vector<ProtectionSet> sets;
  int interleave_type = 0;
  bool has_stuffing = false;
  size_t frame_count = 1;  // In one protected frame.
  // For a part of the header that has more than 16 bits.
  int header_rate = 8;
  int header_crc_bits = 4;
};

inline constexpr int kMaxConvolutionalRate = 24;

absl::StatusOr<ProtectionConfig> ParseProtectionConfig(BitReader& bits);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_PROTECTION_CONFIG_H_
