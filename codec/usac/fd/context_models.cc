#include "codec/usac/fd/context_models.h"

#include <cstddef>

namespace loudmill::usac {

const ContextModels& ContextModels::Get() {
  static const auto* const models = new ContextModels;
  return *models;
}

ContextModels::ContextModels() {
  constexpr uint32_t kScale = (1 << 16) / kTotalFrequency;
  for (size_t index = 0; index < models_.size(); ++index) {
    PairModel& model = models_[index];
    model.bounds = {kTotalFrequency * kScale};
    for (size_t symbol = 0; symbol < kEscapeSymbol; ++symbol) {
      model.lower_bounds[symbol] = kPairModels[index][symbol] * kScale;
      model.bounds[symbol + 1] = model.lower_bounds[symbol];
    }
  }

  size_t run = 0;
  const auto next_run_state = [&run] {
    return run + 1 < kModelRuns.size() ? kModelRuns[run + 1].first_state
                                       : UINT32_MAX;
  };
  for (uint32_t index = 0; index < row_indices_.size();) {
    auto& row = rows_.emplace_back();
    for (uint32_t magnitude = 0; magnitude < row.size(); ++magnitude) {
      if (index * 16 + magnitude == next_run_state()) ++run;
      row[magnitude] = kModelRuns[run].model;
    }
    // Rows that lie within one run are alike.
    const bool uniform = kModelRuns[run].first_state <= index * 16;
    const uint32_t end =
        uniform ? std::min<uint32_t>(next_run_state() / 16, row_indices_.size())
                : index + 1;
    std::fill(row_indices_.begin() + index, row_indices_.begin() + end,
              rows_.size() - 1);
    index = end;
  }
}

}  // namespace loudmill::usac
