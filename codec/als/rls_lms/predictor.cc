#include "codec/als/rls_lms/predictor.h"

#include <algorithm>

#include "audio/status.h"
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

// After a reset, the RLS filter has its early memory up to this sample.
constexpr size_t kLastEarlySample = 300;

absl::Status ShapeChanged() {
  return absl::UnimplementedError("RLS-LMS orders that change without a reset");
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

RlsLmsPredictor::RlsLmsPredictor(const Config& config, Dialect dialect)
    : dialect_(dialect),
      joint_stereo_(config.joint_stereo),
      cascades_(config.channel_count) {}

absl::Status RlsLmsPredictor::Undo(std::span<const CascadeBlock> blocks,
                                   bool is_random_access, int32_t* values,
                                   size_t stride, size_t length) {
  for (size_t channel = 0; channel < blocks.size();) {
    const bool is_pair = joint_stereo_ && channel + 1 < blocks.size();
    const size_t last = is_pair ? channel + 1 : channel;
    parameters_ = blocks[last].parameters;
    parameters_.resets |= is_random_access;
    // One constant block of a pair is a residual like any other.
    const bool is_constant =
        blocks[channel].is_constant && blocks[last].is_constant;
    const std::span<int32_t> left(values + channel * stride, length);
    const std::span<int32_t> right(values + last * stride, length);
    RETURN_IF_ERROR(is_pair ? UndoPair(channel, is_constant, left, right)
                            : UndoSingle(channel, is_constant, left));
    channel = last + 1;
  }
  return absl::OkStatus();
}

absl::Status RlsLmsPredictor::Prepare(Cascade& cascade) const {
  if (!parameters_.is_complete) {
    return absl::InvalidArgumentError("no RLS-LMS parameters have been sent");
  }
  if (parameters_.resets) cascade.Reset(parameters_.shape, dialect_);
  cascade.StartFrame();
  return cascade.shape() == parameters_.shape ? absl::OkStatus()
                                              : ShapeChanged();
}

absl::Status RlsLmsPredictor::UndoSingle(size_t channel, bool is_constant,
                                         std::span<int32_t> values) {
  RETURN_IF_ERROR(Prepare(cascades_[channel]));
  if (!is_constant) RunAlone(cascades_[channel], values);
  return absl::OkStatus();
}

absl::Status RlsLmsPredictor::UndoPair(size_t first, bool is_constant,
                                       std::span<int32_t> left,
                                       std::span<int32_t> right) {
  Cascade& left_cascade = cascades_[first];
  Cascade& right_cascade = cascades_[first + 1];
  RETURN_IF_ERROR(Prepare(left_cascade));
  RETURN_IF_ERROR(Prepare(right_cascade));
  const size_t order = parameters_.shape.rls_order;
  if (is_constant || parameters_.is_mono != was_mono_) {
    left_cascade.matrix().Reset(order);
    right_cascade.matrix().Reset(order);
  }
  if (is_constant) return absl::OkStatus();
  was_mono_ = parameters_.is_mono;

  if (parameters_.is_mono) {
    RunAlone(left_cascade, left);
    for (size_t n = 0; n < left.size(); ++n) {
      right[n] = WrappingAdd(right[n], left[n]);
    }
    return absl::OkStatus();
  }
  // In the reference software every pair adapts the first pair's matrices, so
  // the streams that it wrote need the same.
  RlsMatrix& left_matrix = cascades_[0].matrix();
  RlsMatrix& right_matrix = cascades_[1].matrix();
  if (order != 0 && left_matrix.order != order) return ShapeChanged();
  // The two RLS filters share a history, in which the channels alternate.
  for (size_t n = 0; n < left.size(); ++n) {
    const Cascade::Pace pace = PaceAt(n, left.size());
    left[n] = left_cascade.Restore(left[n], parameters_, pace, left_cascade,
                                   left_matrix);
    right[n] = right_cascade.Restore(right[n], parameters_, pace, left_cascade,
                                     right_matrix);
  }
  return absl::OkStatus();
}

void RlsLmsPredictor::RunAlone(Cascade& cascade,
                               std::span<int32_t> values) const {
  for (size_t n = 0; n < values.size(); ++n) {
    values[n] =
        cascade.Restore(values[n], parameters_, PaceAt(n, values.size()),
                        cascade, cascade.matrix());
  }
}

// After a reset, the LMS filters wait until the RLS filter has settled a
// little.
Cascade::Pace RlsLmsPredictor::PaceAt(size_t sample, size_t length) const {
  const bool is_early = parameters_.resets && sample <= kLastEarlySample;
  return {
      .rls_memory =
          is_early ? parameters_.early_rls_memory : parameters_.rls_memory,
      .adapts_lms = !parameters_.resets || sample > length / 32,
  };
}

}  // namespace loudmill::als
