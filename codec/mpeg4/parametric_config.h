// ISO/IEC 14496-3: the configurations of HVXC (subpart 2) and HILN (subpart 7).

#ifndef CODEC_MPEG4_PARAMETRIC_CONFIG_H_
#define CODEC_MPEG4_PARAMETRIC_CONFIG_H_

#include <cstdint>
#include <optional>

#include "audio/bit_reader.h"
#include "codec/mpeg4/object_type.h"

namespace loudmill::mpeg4 {

struct HvxcConfig {
  enum class Rate { k2000, k4000, k3700, kReserved };  // In bit/s.

  bool is_variable = false;
  Rate rate = Rate::k2000;
  bool is_resilient = false;  // The bits are sorted by their sensitivity.
  bool is_scalable = false;   // Said of a variable rate only.
};

struct HilnConfig {
  bool has_fine_amplitudes = false;
  uint32_t max_line_count = 0;
  uint32_t sample_rate_index = 0;
  uint32_t frame_length = 0;
  uint32_t continuation_mode = 0;
};

// One stream's HvxcSpecificConfig(), ErrorResilientHvxcSpecificConfig() or
// ParametricSpecificConfig().
struct ParametricConfig {
  enum class Mode { kHvxc, kHiln, kSwitched, kMixed };

  bool is_base_layer = false;
  // Of a base layer.
  Mode mode = Mode::kHvxc;
  HvxcConfig hvxc;
  HilnConfig hiln;
  // HILNenhaQuantMode, of a layer that refines HILN's lines and adds none.
  std::optional<int> enhancement_mode;
};

constexpr bool IsParametric(ObjectType type) {
  return type == ObjectType::kHvxc ||
         (type >= ObjectType::kErHvxc && type <= ObjectType::kErParametric);
}

ParametricConfig ReadParametricConfig(BitReader& bits, ObjectType type);

}  // namespace loudmill::mpeg4

#endif  // CODEC_MPEG4_PARAMETRIC_CONFIG_H_
