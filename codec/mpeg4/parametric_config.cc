#include "codec/mpeg4/parametric_config.h"

namespace loudmill::mpeg4 {
namespace {

HvxcConfig ReadHvxc(BitReader& bits, ObjectType type) {
  HvxcConfig config;
  config.is_variable = bits.ReadFlag();
  config.rate = static_cast<HvxcConfig::Rate>(bits.Read(2));
  config.is_resilient = bits.ReadFlag() && type != ObjectType::kHvxc;
  config.is_scalable = config.is_resilient && bits.ReadFlag();
  return config;
}

HilnConfig ReadHiln(BitReader& bits) {
  return {.has_fine_amplitudes = bits.ReadFlag(),
          .max_line_count = bits.Read(8),
          .sample_rate_index = bits.Read(4),
          .frame_length = bits.Read(12),
          .continuation_mode = bits.Read(2)};
}

}  // namespace

ParametricConfig ReadParametricConfig(BitReader& bits, ObjectType type) {
  using enum ParametricConfig::Mode;
  ParametricConfig config;
  config.is_base_layer = bits.ReadFlag();
  if (type == ObjectType::kHvxc || type == ObjectType::kErHvxc) {
    if (config.is_base_layer) config.hvxc = ReadHvxc(bits, type);
  } else if (config.is_base_layer) {
    config.mode = static_cast<ParametricConfig::Mode>(bits.Read(2));
    if (config.mode != kHiln) config.hvxc = ReadHvxc(bits, type);
    if (config.mode != kHvxc) config.hiln = ReadHiln(bits);
    bits.Skip(1);  // PARAextensionFlag
  } else if (bits.ReadFlag()) {
    config.enhancement_mode = bits.Read(2);
  }
  return config;
}

}  // namespace loudmill::mpeg4
