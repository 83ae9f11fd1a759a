#include "codec/usac/sbr/transposer_bank_plan.h"

#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

#include "codec/usac/sbr/qmf_prototype.h"

namespace loudmill::usac::sbr {
namespace {

// Rows repeat every `period` places, one step earlier each time. `place` is
// below `period`.
RowTap TapAt(int place, int period, float weight) {
  const int delay = (period - 1 - place) / period;
  return {static_cast<uint16_t>(place + delay * period),
          static_cast<uint16_t>(delay), weight};
}

// cos(2 pi n / period), which is all that the matrices are made of.
class Cosines {
 public:
  explicit Cosines(int period) : period_(period) {
    for (int n = 0; n < period; ++n) {
      values_.push_back(
          static_cast<float>(std::cos(2 * std::numbers::pi * n / period)));
    }
  }
  float operator()(int n) const { return values_[std::abs(n) % period_]; }

 private:
  int period_;
  std::vector<float> values_;
};

}  // namespace

TransposerBankPlan::TransposerBankPlan(int bands) : size(bands) {
  const int twice = 2 * size;
  const Cosines cosine(4 * twice);
  for (int k = 0; k < size; ++k) {
    for (int n = 0; n < twice; ++n) {
      synthesis.push_back(cosine((2 * k + 1) * (2 * n - size)) /
                          static_cast<float>(size));
    }
  }
  // As in any QMF synthesis, earlier slots give their two halves in turn.
  std::vector<float> window = QmfPrototype(size);
  for (int sample = 0; sample < twice; ++sample) {
    RowFilter<10>& filter = synthesis_window.emplace_back();
    for (int age = 0; age < 10; ++age) {
      const int slot = sample / size - age;
      filter[age] = TapAt(slot * twice + age % 2 * size + sample % size,
                          2 * twice, window[age * size + sample % size]);
    }
  }
  // The newest sample of a step is the first of its second slot.
  window = QmfPrototype(twice);
  for (int n = 0; n < 2 * twice; ++n) {
    RowFilter<5>& filter = analysis_window.emplace_back();
    for (int j = 0; j < 5; ++j) {
      const int age = n + 2 * twice * j;
      filter[j] = TapAt(size - age, twice, window[age]);
    }
    for (int k = 0; k < twice; ++k) {
      const int angle = (2 * k + 1) * (n - twice);
      analysis.push_back(cosine(angle));
      analysis.push_back(cosine(angle - twice));
    }
  }
}

}  // namespace loudmill::usac::sbr
