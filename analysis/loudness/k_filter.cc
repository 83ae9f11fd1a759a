#include "analysis/loudness/k_filter.h"

#include <cmath>
#include <numbers>

namespace loudmill {
namespace {

// The analogue filters whose bilinear transform at 48 kHz is the standard's
// table of coefficients.
constexpr double kShelfHz = 1681.974450955533;
constexpr double kShelfQ = 0.7071752369554196;
constexpr double kShelfGainDb = 3.999843853973347;
constexpr double kShelfMidExponent = 0.4996667741545416;
constexpr double kHighPassHz = 38.13547087602444;
constexpr double kHighPassQ = 0.5003270373238773;

// high s^2 + mid s / Q + 1 after the bilinear transform.
struct Quadratic {
  double leading;
  KFilter::Taps taps;
};

Quadratic Transform(double corner_hz, double q, double high, double mid,
                    uint32_t sample_rate_hz) {
  const double k = std::tan(std::numbers::pi * corner_hz / sample_rate_hz);
  const double leading = high + mid * k / q + k * k;
  // For 1 + c1/z + c2/z^2 the taps are 2 + c1 and 1 + c1 + c2.
  return {leading,
          {(2 * mid * k / q + 4 * k * k) / leading, 4 * k * k / leading}};
}

}  // namespace

KFilter KFilter::ForRate(uint32_t sample_rate_hz) {
  const double high = std::pow(10, kShelfGainDb / 20);
  const Quadratic poles = Transform(kShelfHz, kShelfQ, 1, 1, sample_rate_hz);
  const Quadratic zeros =
      Transform(kShelfHz, kShelfQ, high, std::pow(high, kShelfMidExponent),
                sample_rate_hz);
  return {.shelf_poles = poles.taps,
          .shelf_zeros = zeros.taps,
          .high_pass_poles =
              Transform(kHighPassHz, kHighPassQ, 1, 1, sample_rate_hz).taps,
          .gain = zeros.leading / poles.leading};
}

KFilter::State KFilter::Resample(const State& state, double ratio) {
  return {state[0] * ratio, state[1] * ratio * ratio, state[2] * ratio,
          state[3] * ratio * ratio};
}

double KFilter::Step(State& state, double sample) const {
  const auto [shelf1, shelf2, high1, high2] = state;
  const double inner =
      sample - shelf_poles[0] * shelf1 - shelf_poles[1] * shelf2;
  const double shelved =
      inner + shelf_zeros[0] * shelf1 + shelf_zeros[1] * shelf2;
  const double out =
      shelved - high_pass_poles[0] * high1 - high_pass_poles[1] * high2;
  state = {shelf1 + inner, shelf2 + shelf1, high1 + out, high2 + high1};
  return out;
}

}  // namespace loudmill
