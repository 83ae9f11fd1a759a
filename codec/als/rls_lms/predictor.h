// RLS-LMS prediction for all channels of a stream.

#ifndef CODEC_ALS_RLS_LMS_PREDICTOR_H_
#define CODEC_ALS_RLS_LMS_PREDICTOR_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "codec/als/config.h"
#include "codec/als/rls_lms/lms_filter.h"
#include "codec/als/rls_lms/parameters.h"
#include "codec/als/rls_lms/rls_filter.h"

namespace loudmill::als {

// One channel's backward-adaptive predictor. The last sample, an RLS filter and
// some LMS filters each predict what the stage before them missed, and a mixer
// weighs their predictions.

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

class RlsLmsPredictor {
 public:
  static constexpr size_t kMaxBytesPerChannel =
      sizeof(Cascade) + kMaxLmsStages * LmsFilter::kMaxBytes;

  RlsLmsPredictor(const Config& config, Dialect dialect);

  // Turns `length` residuals of each channel, `stride` apart, into samples.
  absl::Status Undo(std::span<const CascadeBlock> blocks, bool is_random_access,
                    int32_t* values, size_t stride, size_t length);

 private:
  absl::Status Prepare(Cascade& cascade) const;
  absl::Status UndoSingle(size_t channel, bool is_constant,
                          std::span<int32_t> values);
  absl::Status UndoPair(size_t first, bool is_constant, std::span<int32_t> left,
                        std::span<int32_t> right);
  void RunAlone(Cascade& cascade, std::span<int32_t> values) const;
  Cascade::Pace PaceAt(size_t sample, size_t length) const;

  Dialect dialect_;
  bool joint_stereo_;
  std::vector<Cascade> cascades_;  // For each channel.
  CascadeParameters parameters_;   // Those in force.
  bool was_mono_ = false;          // The latest pair, whichever it was.
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_RLS_LMS_PREDICTOR_H_
