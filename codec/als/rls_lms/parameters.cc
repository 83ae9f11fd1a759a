#include "codec/als/rls_lms/parameters.h"

#include "audio/status.h"

namespace loudmill::als {
namespace {

// The last index is reserved.
constexpr std::array<uint16_t, 31> kLmsOrders = {
    2,  3,  4,  5,  6,  7,  8,   9,   10,  12,  14,  16,  18,  20,  24,  28,
    32, 36, 48, 64, 80, 96, 128, 256, 384, 448, 512, 640, 768, 896, 1024};

constexpr std::array<uint8_t, 32> kInverseSteps = {
    1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15, 16,
    18, 20, 22, 24, 26, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 100};

constexpr int32_t kMixerStepUnit = (1 << 24) / 1000;

absl::Status ReadShape(BitReader& bits, CascadeShape& shape) {
  shape = {};
  shape.rls_order = size_t{2} * bits.Read(4);
  shape.lms_stages = bits.Read(3);
  for (size_t i = 0; i < shape.lms_stages; ++i) {
    const size_t index = bits.Read(5);
    if (index == kLmsOrders.size()) {
      return absl::InvalidArgumentError("an LMS order is reserved");
    }
    shape.lms_orders[i] = kLmsOrders[index];
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadCascadeChanges(BitReader& bits,
                                CascadeParameters& parameters) {
  parameters.is_mono = bits.ReadFlag();
  if (!bits.ReadFlag()) return absl::OkStatus();
  const bool has_steps = bits.ReadFlag();
  const bool has_memories = bits.ReadFlag();
  const bool has_shape = bits.ReadFlag();
  parameters.resets = has_steps && has_memories && has_shape;
  parameters.is_complete |= parameters.resets;
  if (has_shape) RETURN_IF_ERROR(ReadShape(bits, parameters.shape));
  if (has_memories && parameters.shape.rls_order != 0) {
    parameters.early_rls_memory = static_cast<int>(bits.Read(10));
    parameters.rls_memory = static_cast<int>(bits.Read(10));
  }
  if (has_steps) {
    for (size_t i = 0; i < parameters.shape.lms_stages; ++i) {
      parameters.lms_inverse_steps[i] = kInverseSteps[bits.Read(5)];
    }
    parameters.mixer_step = static_cast<int32_t>(bits.Read(3)) * kMixerStepUnit;
  }
  if (parameters.shape.rls_order != 0 &&
      (parameters.early_rls_memory == 0 || parameters.rls_memory == 0)) {
    return absl::InvalidArgumentError("an RLS lambda cannot be 0");
  }
  return absl::OkStatus();
}

}  // namespace loudmill::als
