#include "codec/usac/lpd/lpc.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "audio/status.h"
#include "codec/dsp/line_spectrum.h"
#include "codec/usac/lpd/lattice.h"
#include "codec/usac/lpd/tables.h"
#include "codec/usac/lpd/vector_math.h"

// A filter made from its frequencies in single precision has rounding errors as
// high as -50 dB in the output, and they are part of the reference decoder's
// result. So up to dsp::LspToLpc() every operation rounds where that decoder's
// does.
#pragma STDC FP_CONTRACT OFF

namespace loudmill::usac {
namespace {

// Frequencies are in hertz as if the core ran at 12.8 kHz, whatever its rate.
constexpr float kTopFrequency = 6400;
constexpr double kRadiansPerUnit = std::numbers::pi / kTopFrequency;
// Frequencies that met or crossed would make the filter unstable.
constexpr float kMinSpacing = 50;

// What a filter is coded as a refinement of. It sets the step size and the code
// of the codebook numbers.
enum class Base { kCodebook, kMiddle, kNeighbour, kFrameEnd };

std::array<int, 2> ReadCodebookNumbers(BitReader& bits, Base base) {
  std::array<int, 2> numbers;
  if (base == Base::kMiddle) {
    for (int& number : numbers) number = ReadCodebookNumber(bits);
    return numbers;
  }
  // Two bits give the likely codebooks 2 to 4. A unary code gives the rest,
  // among them 0 for no refinement, which is likeliest beside a neighbour.
  for (int& number : numbers) number = 2 + static_cast<int>(bits.Read(2));
  for (int& number : numbers) {
    if (number < 5) continue;
    const int ones = ReadUnary(bits);
    const int zero_code = base == Base::kNeighbour ? 0 : 2;
    number = ones == zero_code ? 0 : ones + (ones < zero_code ? 5 : 4);
  }
  return numbers;
}

void KeepApart(Lsf& lsf) {
  float bound = 0;
  for (float& frequency : lsf) {
    bound = frequency = std::max(frequency, bound + kMinSpacing);
  }
  bound = kTopFrequency;
  for (size_t i = kLpcOrder; i-- > 0;) {
    bound = lsf[i] = std::min(lsf[i], bound - kMinSpacing);
  }
}

// Steps are finer where frequencies lie close, as they do at a formant.
absl::Status Refine(BitReader& bits, Base base, const Lsf& from, Lsf& lsf) {
  static constexpr std::array<double, 4> kSteps = {60, 65, 64, 63};
  const double scale = kSteps[static_cast<size_t>(base)] / 400;
  const std::array<int, 2> codebooks = ReadCodebookNumbers(bits, base);
  std::array<float, kLpcOrder + 2> edges = {};
  std::ranges::copy(from, &edges[1]);
  edges.back() = kTopFrequency;
  for (size_t half = 0; half < 2; ++half) {
    ASSIGN_OR_RETURN(const LatticePoint point,
                     ReadLatticePoint(bits, codebooks[half]));
    for (size_t k = 0; k < point.size(); ++k) {
      const size_t i = half * point.size() + k;
      const double room =
          (edges[i + 1] - edges[i]) * (edges[i + 2] - edges[i + 1]);
      const auto step = static_cast<float>(scale * std::sqrt(room));
      lsf[i] = from[i] + step * static_cast<float>(point[k]);
    }
  }
  KeepApart(lsf);
  return absl::OkStatus();
}

absl::Status ReadAbsolute(BitReader& bits, Lsf& lsf) {
  return Refine(bits, Base::kCodebook, kLsfCodebook[bits.Read(8)], lsf);
}

// The previous frame's filter is remembered by its cosines.
Lsf ThroughCosines(const Lsf& lsf) {
  Lsf result;
  std::ranges::transform(ToLsp(lsf), result.begin(), [](double cosine) {
    return static_cast<float>(std::acos(cosine) / kRadiansPerUnit);
  });
  return result;
}

absl::Status ReadLpc0Or2(BitReader& bits, const Lsf& lpc4, Lsf& lsf) {
  if (bits.ReadFlag()) return Refine(bits, Base::kFrameEnd, lpc4, lsf);
  return ReadAbsolute(bits, lsf);
}

absl::Status ReadLpc1(BitReader& bits, bool has_lpc0,
                      std::array<Lsf, 5>& lsfs) {
  if (!bits.ReadFlag()) return Refine(bits, Base::kNeighbour, lsfs[2], lsfs[1]);
  if (!bits.ReadFlag()) return ReadAbsolute(bits, lsfs[1]);
  lsfs[1] = dsp::InterpolateLsp(has_lpc0 ? lsfs[0] : ThroughCosines(lsfs[0]),
                                lsfs[2], 0.5F);
  return absl::OkStatus();
}

absl::Status ReadLpc3(BitReader& bits, std::array<Lsf, 5>& lsfs) {
  if (!bits.ReadFlag()) {
    return Refine(bits, Base::kMiddle,
                  dsp::InterpolateLsp(lsfs[2], lsfs[4], 0.5F), lsfs[3]);
  }
  if (!bits.ReadFlag()) return ReadAbsolute(bits, lsfs[3]);
  return Refine(bits, Base::kNeighbour, lsfs[bits.ReadFlag() ? 4 : 2], lsfs[3]);
}

}  // namespace

absl::Status ParseLpcData(BitReader& bits, CodedFilters coded,
                          std::array<Lsf, 5>& lsfs) {
  RETURN_IF_ERROR(ReadAbsolute(bits, lsfs[4]));
  if (coded.lpc0) RETURN_IF_ERROR(ReadLpc0Or2(bits, lsfs[4], lsfs[0]));
  if (coded.lpc2) RETURN_IF_ERROR(ReadLpc0Or2(bits, lsfs[4], lsfs[2]));
  if (coded.lpc1) RETURN_IF_ERROR(ReadLpc1(bits, coded.lpc0, lsfs));
  if (coded.lpc3) RETURN_IF_ERROR(ReadLpc3(bits, lsfs));
  return absl::OkStatus();
}

Lsf FlatLsf() {
  Lsf lsf;
  for (size_t i = 0; i < kLpcOrder; ++i) {
    lsf[i] = kTopFrequency * static_cast<float>(i + 1) / (kLpcOrder + 1);
  }
  return lsf;
}

Lsp ToLsp(const Lsf& lsf) {
  Lsp lsp;
  Cosines(lsf, kRadiansPerUnit, lsp);
  return lsp;
}

SpeechFilter WithPreEmphasis(const Lpc& lpc) {
  // The encoder analyses speech after 1 - 0.68/z. Undoing that is one more
  // pole.
  constexpr float kPreEmphasis = 0.68F;
  SpeechFilter filter;
  filter[0] = lpc[0] - kPreEmphasis;
  for (size_t i = 1; i < kLpcOrder; ++i) {
    filter[i] = lpc[i] - kPreEmphasis * lpc[i - 1];
  }
  filter.back() = -kPreEmphasis * lpc.back();
  return filter;
}

// A(z / 0.92): the formants, widened, are what masks the noise.
Lpc Weighted(const Lpc& lpc) {
  Lpc weighted;
  float factor = 1;
  for (size_t i = 0; i < kLpcOrder; ++i) {
    factor *= 0.92F;
    weighted[i] = lpc[i] * factor;
  }
  return weighted;
}

float Stability(const Lsf& before, const Lsf& after) {
  float distance = 0;
  for (size_t i = 0; i < kLpcOrder; ++i) {
    distance += (after[i] - before[i]) * (after[i] - before[i]);
  }
  // AMR-WB's stability factor: 1 until the frequencies move by about 80 Hz
  // each, and 0 from about 180 Hz.
  return std::clamp(1.25F - distance / 400000, 0.0F, 1.0F);
}

}  // namespace loudmill::usac
