// RLS-LMS prediction for all channels of a stream.

#ifndef CODEC_ALS_RLS_LMS_PREDICTOR_H_
#define CODEC_ALS_RLS_LMS_PREDICTOR_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "codec/als/config.h"
#include "codec/als/rls_lms/cascade.h"
#include "codec/als/rls_lms/parameters.h"

namespace loudmill::als {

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
