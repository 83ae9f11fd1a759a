#ifndef CODEC_USAC_FD_CONTEXT_MODELS_H_
#define CODEC_USAC_FD_CONTEXT_MODELS_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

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
// window, and that of the previous pair. The flag and the last are known
// latest, so they index a row that the others have already chosen.
class ContextModels {
 public:
  // What the flag adds to the magnitude.
  static constexpr uint32_t kSmallNeighbours = 16;
  using Row = std::array<uint8_t, 2 * size_t{kSmallNeighbours}>;

  static const ContextModels& Get();

  const Row& row(uint32_t escapes, uint32_t previous_window) const {
    return rows_[row_indices_[std::min(escapes, kMaxEscapes)][previous_window]];
  }
  const PairModel& model(const Row& row, uint32_t column) const {
    return models_[row[column]];
  }

 private:
  // From this many on, all states have the same model.
  static constexpr uint32_t kMaxEscapes = 5;

  ContextModels();

  std::array<PairModel, 64> models_;
  // A row differs from the one before only where a run starts in either of
  // them.
  std::array<Row, 2 * std::tuple_size_v<decltype(kModelRuns)>> rows_;
  std::array<std::array<uint16_t, 1 << 12>, kMaxEscapes + 1> row_indices_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_CONTEXT_MODELS_H_
