// Chooses a block's predictor and applies it.

#ifndef CODEC_ALS_ENCODER_PREDICTOR_DESIGN_H_
#define CODEC_ALS_ENCODER_PREDICTOR_DESIGN_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace loudmill::als {

inline constexpr size_t kEncoderMaxOrder = 31;

struct Predictor {
  size_t order = 0;
  std::array<int8_t, kEncoderMaxOrder> levels =
      {};  // Of its PARCOR coefficients.
};

class PredictorDesigner {
 public:
  explicit PredictorDesigner(int parcor_table) : parcor_table_(parcor_table) {}

  // The predictor of at most `max_order` that promises the fewest bits, its own
  // included.
  Predictor Design(std::span<const int32_t> samples, size_t max_order);

 private:
  std::span<const double> Windowed(std::span<const int32_t> samples);

  int parcor_table_;
  std::vector<double> windowed_;
};

// The inverse of UndoPrediction(), for which `predictor.order` samples precede
// `samples`, or of UndoProgressivePrediction(). Both are followed by
// kKernelPadding spare values. False if the direct form overflows, which
// decoders may refuse.
[[nodiscard]] bool ApplyPredictor(const Predictor& predictor,
                                  bool is_progressive, const int32_t* samples,
                                  std::span<int32_t> residuals);

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_PREDICTOR_DESIGN_H_
