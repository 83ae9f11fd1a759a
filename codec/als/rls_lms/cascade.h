// One channel's backward-adaptive predictor. The last sample, an RLS filter and
// some LMS filters each predict what the stage before them missed, and a mixer
// weighs their predictions.

#ifndef CODEC_ALS_RLS_LMS_CASCADE_H_
#define CODEC_ALS_RLS_LMS_CASCADE_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "codec/als/rls_lms/dialect.h"
#include "codec/als/rls_lms/lms_filter.h"
#include "codec/als/rls_lms/parameters.h"
#include "codec/als/rls_lms/rls_filter.h"

namespace loudmill::als {

class Cascade {
 public:
  // How to adapt to one sample.
  struct Pace {
    int rls_memory;
    bool adapts_lms;
  };

  void Reset(const CascadeShape& shape, Dialect dialect);
  void StartFrame();
  const CascadeShape& shape() const { return shape_; }

  // Turns a residual into a sample. The RLS filter uses `matrix` and the
  // history of `leader`, which are this channel's or another's of the same
  // shape.
  int32_t Restore(int32_t residual, const CascadeParameters& parameters,
                  Pace pace, Cascade& leader, RlsMatrix& matrix);

  RlsMatrix& matrix() { return matrix_; }

 private:
  // What a double step brings into the history ahead of LMS stage `next`.
  int32_t Filler(size_t next) const {
    return next < shape_.lms_stages ? lms_[next].oldest_input() : 0;
  }
  void PushRlsInput(int32_t input);

  CascadeShape shape_;
  Dialect dialect_ = Dialect::kStandard;
  int32_t last_sample_ = 0;
  RlsVector rls_weights_ = {};
  RlsVector rls_history_ = {};
  std::array<LmsFilter, kMaxLmsStages> lms_;
  // In Q24. The first two stages always count in full.
  std::array<int32_t, kMaxLmsStages> mixer_weights_ = {};
  RlsMatrix matrix_ = {};
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_RLS_LMS_CASCADE_H_
