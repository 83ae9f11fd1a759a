#ifndef CODEC_USAC_FD_CONTEXT_MODELS_H_
#define CODEC_USAC_FD_CONTEXT_MODELS_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "codec/usac/fd/arithmetic_tables.h"

namespace loudmill::usac {

// One probability model, laid out for the decoder. Frequencies are out of 2^16.
struct alignas(128) PairModel {
  std::array<uint16_t, kEscapeSymbol> lower_bounds;
  // Symbol s spans bounds[s + 1] up to bounds[s].
  std::array<uint32_t, kEscapeSymbol + 2> bounds;
};

// arith_get_pk() without its search. A state is, from the top: the number of
// escapes, a flag for small neighbours, three magnitudes from the previous
// window, and that of the previous pair. The last is known latest, so it
// indexes a row that the others have already chosen.
class ContextModels {
 public:
  static const ContextModels& Get();

  // The index of a model for each magnitude of the previous pair.
  const uint8_t* Row(uint32_t escapes, bool small_neighbours,
                     uint32_t previous_window) const {
    const uint32_t upper =
        std::min(escapes, kMaxEscapes) * 2 + (small_neighbours ? 1 : 0);
    return rows_[row_indices_[upper << 12 | previous_window]].data();
  }
  const PairModel& model(uint8_t index) const { return models_[index]; }

 private:
  // From this many on, all states have the same model.
  static constexpr uint32_t kMaxEscapes = 5;

  ContextModels();

  std::array<PairModel, 64> models_;
  std::array<uint16_t, (kMaxEscapes + 1) << 13> row_indices_;
  std::vector<std::array<uint8_t, 16>> rows_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_CONTEXT_MODELS_H_
