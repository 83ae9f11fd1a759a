// ISO/IEC 14496-3, program_config_element().

#ifndef CODEC_MPEG4_PROGRAM_CONFIG_H_
#define CODEC_MPEG4_PROGRAM_CONFIG_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/mpeg4/object_type.h"

namespace loudmill::mpeg4 {

// A run of bits that need not fill its last byte.
struct BitString {
  std::vector<uint8_t> bytes;
  size_t bit_count = 0;

  static BitString Read(BitReader& bits, size_t bit_count);
  void Write(BitWriter& writer) const;
  bool operator==(const BitString&) const = default;
};

struct ProgramConfig {
  struct Element {
    bool is_pair;
    int tag;
  };

  ObjectType object_type = ObjectType::kNull;
  uint32_t sample_rate_index = 0;
  int front_channels = 0;
  int side_channels = 0;
  int back_channels = 0;
  int lfe_channels = 0;
  std::vector<Element> elements;  // Front, side and back, in that order.
  bool has_coupling = false;
  std::optional<int> matrix_mixdown_index;
  BitString fields;  // All that precedes the padding and the comment.

  int full_band_channels() const {
    return front_channels + side_channels + back_channels;
  }
};

// The element pads to a byte of `bits`. The caller checks for an overrun.
ProgramConfig ReadProgramConfig(BitReader& bits);

// Without its comment.
void WriteProgramConfig(const ProgramConfig& program, BitWriter& writer);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_PROGRAM_CONFIG_H_
