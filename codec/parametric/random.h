#ifndef CODEC_PARAMETRIC_RANDOM_H_
#define CODEC_PARAMETRIC_RANDOM_H_

#include <cmath>
#include <cstdint>

namespace loudmill::parametric {

// The source of noise and phases. The standard leaves it open. This is the
// reference decoder's, and we draw from it wherever that does, even in vain, so
// that the two can be compared sample by sample.
class Random {
 public:
  uint32_t Next() {
    state_ = state_ * 1103515245 + 12345;
    return state_ & kLargest;
  }

  // From 0 to 1, and from -1 to 1.
  double Uniform() { return Next() * (1.0 / kLargest); }
  double Signed() { return 2 * Uniform() - 1; }

  // Marsaglia's polar method.
  float Gaussian() {
    while (true) {
      const double x = Signed();
      const double y = Signed();
      const double radius = x * x + y * y;
      if (radius > 0 && radius <= 1)
        return static_cast<float>(x *
                                  std::sqrt(-2 * std::log(radius) / radius));
    }
  }

 private:
  static constexpr uint32_t kLargest = 0x7fffffff;
  uint32_t state_ = 1;
};

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_RANDOM_H_
