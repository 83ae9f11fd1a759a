#include "codec/als/rls_lms/cascade.h"

#include <algorithm>

#include "codec/als/rls_lms/fixed_point.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

constexpr int kMixerFractionBits = 24;

// The sign-sign rule. A weight at the end of its range goes no further.
int32_t Nudge(int32_t weight, int32_t step, int32_t prediction, int64_t error) {
  const bool rises = prediction == 0 || (prediction > 0) == (error > 0);
  const bool rests = error == 0 || weight == (rises ? INT32_MAX : INT32_MIN);
  return WrappingAdd(weight, rests ? 0 : (rises ? step : -step));
}

}  // namespace

void Cascade::Reset(const CascadeShape& shape, Dialect dialect) {
  shape_ = shape;
  dialect_ = dialect;
  last_sample_ = 0;
  rls_weights_ = {};
  rls_history_ = {};
  matrix_.Reset(shape.rls_order);
  for (size_t i = 0; i < shape.lms_stages; ++i) {
    lms_[i].Reset(shape.lms_orders[i], dialect);
  }
  mixer_weights_.fill(1 << kMixerFractionBits);
}

void Cascade::StartFrame() {
  for (LmsFilter& filter : lms_) filter.MeasureEnergy();
}

void Cascade::PushRlsInput(int32_t input) {
  const size_t order = shape_.rls_order;
  const RlsVector old = rls_history_;
  if (dialect_ == Dialect::kStandard) {
    std::copy(old.begin() + 1, old.end(), rls_history_.begin());
  } else {
    std::copy(old.begin() + 2, old.end(), rls_history_.begin());
    rls_history_[order - 2] = Filler(0);
  }
  rls_history_[order - 1] = input >> kSignalFractionBits;
}

int32_t Cascade::Restore(int32_t residual, const CascadeParameters& parameters,
                         Pace pace, Cascade& leader, RlsMatrix& matrix) {
  const int32_t last = WrappingShiftLeft(last_sample_, kSignalFractionBits);
  const int32_t rls =
      RlsPrediction(shape_.rls_order, rls_weights_, leader.rls_history_);
  int64_t mix = (int64_t{last} + rls) * (1 << kMixerFractionBits);
  for (size_t i = 0; i < shape_.lms_stages; ++i) {
    mix += int64_t{mixer_weights_[i]} * lms_[i].prediction();
  }
  mix >>= kMixerFractionBits;
  last_sample_ = WrappingAdd(
      residual, static_cast<int32_t>(mix + 8) >> kSignalFractionBits);

  const int32_t signal = WrappingShiftLeft(last_sample_, kSignalFractionBits);
  const int32_t change = WrappingSub(signal, last);
  int32_t missed = WrappingSub(change, rls);
  if (shape_.rls_order != 0) {
    AdaptRls(missed, pace.rls_memory, leader.rls_history_, rls_weights_,
             matrix);
    leader.PushRlsInput(change);
  }
  for (size_t i = 0; i < shape_.lms_stages; ++i) {
    mixer_weights_[i] = Nudge(mixer_weights_[i], parameters.mixer_step,
                              lms_[i].prediction(), signal - mix);
    if (pace.adapts_lms) {
      missed =
          lms_[i].Adapt(missed, parameters.lms_inverse_steps[i], Filler(i + 1));
    }
  }
  return last_sample_;
}

}  // namespace loudmill::als
