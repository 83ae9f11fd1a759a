#include "codec/usac/fd/context_models.h"

#include <span>

namespace loudmill::usac {
namespace {

// Walks through the states in order.
class RunCursor {
 public:
  explicit RunCursor(uint32_t state)
      : state_(state),
        next_run_(std::ranges::upper_bound(kModelRuns, state, {},
                                           &ModelRun::first_state)) {}

  void Take(std::span<uint8_t, ContextModels::kSmallNeighbours> models) {
    std::ranges::fill(models, (next_run_ - 1)->model);
    for (; next_run_ != kModelRuns.end() &&
           next_run_->first_state < state_ + models.size();
         ++next_run_) {
      std::ranges::fill(models.subspan(next_run_->first_state - state_),
                        next_run_->model);
    }
    state_ += models.size();
  }

 private:
  uint32_t state_;
  const ModelRun* next_run_;
};

}  // namespace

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

  size_t count = 0;
  for (uint32_t escapes = 0; escapes <= kMaxEscapes; ++escapes) {
    RunCursor usual(escapes << 17);
    RunCursor small(escapes << 17 | 1 << 16);
    for (uint16_t& index : row_indices_[escapes]) {
      Row row;
      usual.Take(std::span(row).first<kSmallNeighbours>());
      small.Take(std::span(row).last<kSmallNeighbours>());
      if (count == 0 || row != rows_[count - 1]) rows_[count++] = row;
      index = static_cast<uint16_t>(count - 1);
    }
  }
}

}  // namespace loudmill::usac
