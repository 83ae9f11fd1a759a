// RLSLMS_extension_data(): what ends each block of a stream with RLS-LMS.

#ifndef CODEC_ALS_RLS_LMS_PARAMETERS_H_
#define CODEC_ALS_RLS_LMS_PARAMETERS_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/status/status.h"
#include "audio/bit_reader.h"

namespace loudmill::als {

// The reference software moves its filters' histories with an expression whose
// meaning depends on the compiler, so two kinds of RLS-LMS stream exist. No
// field tells them apart.
enum class Dialect {
  // A history moves by one place for each input.
  kStandard,
  // From GCC before C++17: it moves by two, and takes in the next stage's
  // oldest value ahead of each input.
  kDoubleStep,
};

inline constexpr size_t kMaxLmsStages = 7;

struct CascadeShape {
  size_t rls_order = 0;
  size_t lms_stages = 0;
  std::array<uint16_t, kMaxLmsStages> lms_orders = {};

  bool operator==(const CascadeShape&) const = default;
};

// One set serves all channels; each part holds until a block changes it.
struct CascadeParameters {
  CascadeShape shape;
  int early_rls_memory = 0;  // Just after a reset.
  int rls_memory = 0;
  std::array<uint8_t, kMaxLmsStages> lms_inverse_steps = {};
  int32_t mixer_step = 0;    // In Q24.
  bool is_complete = false;  // All parts have been sent.
  // The pair's second channel is its difference from the first, unpredicted.
  bool is_mono = false;
  // All parts came together, which resets the predictors for the rest of the
  // frame.
  bool resets = false;
};

// What prediction needs to know of a channel's block.
struct CascadeBlock {
  CascadeParameters parameters;  // As the block left them.
  bool is_constant = false;
};

absl::Status ReadCascadeChanges(BitReader& bits, CascadeParameters& parameters);

}  // namespace loudmill::als

#endif  // CODEC_ALS_RLS_LMS_PARAMETERS_H_
