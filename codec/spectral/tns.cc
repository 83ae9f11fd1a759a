#include "codec/spectral/tns.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>

#include "absl/strings/str_cat.h"

namespace loudmill::spectral {
namespace {

// Reads the reflection coefficients and steps them up to a direct form.
void ParseCoefficients(BitReader& bits, int resolution_bits,
                       TnsFilter& filter) {
  const int code_bits = resolution_bits - static_cast<int>(bits.Read(1));
  for (size_t m = 0; m < filter.order; ++m) {
    const float k = TnsReflection(bits.ReadSigned(code_bits), resolution_bits);
    const auto lower = filter.coefficients;
    for (size_t i = 0; i < m; ++i) {
      filter.coefficients[i] += k * lower[m - 1 - i];
    }
    filter.coefficients[m] = k;
  }
}

void ApplyFilter(const TnsFilter& filter, std::span<float> lines) {
  constexpr size_t kHistory = 3 * dsp::kAllPoleBlock;
  static_assert(kHistory >= dsp::kMaxAllPoleOrder);
  alignas(64) std::array<float, kHistory + kMaxFrameLength + dsp::kAllPoleBlock>
      work;
  float* const begin = &work[kHistory];
  float* const end = begin + lines.size();
  std::fill(work.data(), begin, 0.0F);
  std::fill_n(end, dsp::kAllPoleBlock, 0.0F);
  if (filter.downward) {
    std::ranges::reverse_copy(lines, begin);
  } else {
    std::ranges::copy(lines, begin);
  }
  const size_t blocks =
      (lines.size() + dsp::kAllPoleBlock - 1) / dsp::kAllPoleBlock;
  dsp::AllPoleFilter(std::span(filter.coefficients).first(filter.order), begin,
                     blocks * dsp::kAllPoleBlock, begin);
  if (filter.downward) {
    std::reverse_copy(begin, end, lines.begin());
  } else {
    std::copy(begin, end, lines.begin());
  }
}

}  // namespace

float TnsReflection(int code, int resolution_bits) {
  static const auto tables = [] {
    std::array<std::array<float, 16>, 2> values = {};
    for (int wide = 0; wide < 2; ++wide) {
      for (int index = -8; index < 8; ++index) {
        const double steps = (4 << wide) + (index < 0 ? 0.5 : -0.5);
        values[wide][index + 8] =
            static_cast<float>(std::sin(index * std::numbers::pi / 2 / steps));
      }
    }
    return values;
  }();
  return tables[resolution_bits - 3][code + 8];
}

absl::Status ParseTns(BitReader& bits, const Ics& ics, TnsSyntax syntax,
                      Tns& tns) {
  const int long_order_bits = syntax == TnsSyntax::kUsac ? 4 : 5;
  tns.filter_count = 0;
  for (int window = 0; window < ics.window_count(); ++window) {
    const uint32_t count = bits.Read(ics.is_short() ? 1 : 2);
    if (count == 0) continue;
    const int resolution_bits = bits.ReadFlag() ? 4 : 3;
    int top_band = ics.bands->count;
    for (uint32_t i = 0; i < count; ++i) {
      const auto length = static_cast<int>(bits.Read(ics.is_short() ? 4 : 6));
      TnsFilter filter = {
          .window = window,
          .first_band = std::max(top_band - length, 0),
          .end_band = top_band,
          .order = bits.Read(ics.is_short() ? 3 : long_order_bits)};
      top_band = filter.first_band;
      if (filter.order == 0) continue;
      if (filter.order > dsp::kMaxAllPoleOrder) {
        return absl::InvalidArgumentError(
            absl::StrCat("a TNS filter has order ", filter.order));
      }
      filter.downward = bits.ReadFlag();
      ParseCoefficients(bits, resolution_bits, filter);
      tns.filters[tns.filter_count++] = filter;
    }
  }
  return absl::OkStatus();
}

void ApplyTns(const Tns& tns, const Ics& ics, std::span<float> spectrum) {
  const int band_limit = std::min(ics.bands->tns_count, ics.max_band);
  for (const TnsFilter& filter :
       std::span(tns.filters).first(tns.filter_count)) {
    const int start = ics.bands->edges[std::min(filter.first_band, band_limit)];
    const int end = ics.bands->edges[std::min(filter.end_band, band_limit)];
    if (start == end) continue;
    ApplyFilter(filter,
                spectrum.subspan(filter.window * ics.window_lines() + start,
                                 end - start));
  }
}

}  // namespace loudmill::spectral
