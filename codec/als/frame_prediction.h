// Forward-adaptive prediction and joint stereo for all blocks of a frame.

#ifndef CODEC_ALS_FRAME_PREDICTION_H_
#define CODEC_ALS_FRAME_PREDICTION_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "codec/als/coded_frame.h"
#include "codec/als/config.h"

namespace loudmill::als {

class FramePrediction {
 public:
  explicit FramePrediction(const Config& config);

  // Turns the residuals into integer samples, or into what RLS-LMS takes.
  void Undo(CodedFrame& frame);

 private:
  int32_t* History(size_t channel) {
    return histories_.data() + channel * max_order_;
  }

  size_t channel_count_;
  size_t max_order_;
  std::vector<int32_t> histories_;  // Each channel's last max_order samples.
  std::array<std::vector<int32_t>, 2> block_histories_;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_FRAME_PREDICTION_H_
