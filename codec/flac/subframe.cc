#include "codec/flac/subframe.h"

#include <algorithm>
#include <array>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/flac/subframe.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"
// Must follow highway.h.
#include "codec/bit_scan_target.h"

LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE();
namespace loudmill::flac::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kMostOrder = 32;

struct Predictor {
  size_t order = 0;
  int shift = 0;
  std::array<int32_t, kMostOrder> weights = {};  // Of the latest sample first.
};

HWY_INLINE int32_t Unfold(uint32_t value) {
  return static_cast<int32_t>(value >> 1 ^ (0 - (value & 1)));
}

// The zeros up to the next one, which is taken too.
HWY_INLINE uint32_t ReadUnary(BitReader& bits) {
  uint32_t zeros = 0;
  for (; bits.Peek(32) == 0 && !bits.overrun(); bits.Skip(32)) zeros += 32;
  const int rest = std::countl_zero(bits.Peek(32));
  bits.Skip(rest + 1);
  return zeros + rest;
}

HWY_INLINE int32_t ReadRiceCode(BitReader& bits, int parameter) {
  const uint32_t quotient = ReadUnary(bits);
  return Unfold(quotient << parameter | bits.Read(parameter));
}

// Several codes come from one window, on trust that they fit. If they turn out
// not to, they are read again one by one.
template <size_t kAtOnce>
HWY_INLINE void ReadRiceCodes(BitReader& bits, int parameter,
                              std::span<int32_t> values) {
  for (; values.size() >= kAtOnce; values = values.subspan(kAtOnce)) {
    uint64_t window = bits.Window();
    uint32_t used = kAtOnce * (parameter + 1);
    for (size_t i = 0; i < kAtOnce; ++i) {
      const uint32_t zeros = std::countl_zero(window);
      // The stop bit comes along, and stands for one of the quotient.
      const auto tail =
          static_cast<uint32_t>(window << (zeros & 63) >> (63 - parameter));
      values[i] = Unfold(tail + ((zeros - 1) << parameter));
      window = window << (parameter + 1) << (zeros & 63);
      used += zeros;
    }
    if (used <= BitReader::kWindowBits) [[likely]] {
      bits.Skip(used);
    } else {
      for (int32_t& value : values.first(kAtOnce))
        value = ReadRiceCode(bits, parameter);
    }
  }
  for (int32_t& value : values) value = ReadRiceCode(bits, parameter);
}

// `samples` starts with `order` that have no residual.
HWY_NOINLINE bool ReadResidual(BitReader& source, size_t order,
                               std::span<int32_t> samples) {
  BitReader bits = source;
  const uint32_t method = bits.Read(2);
  const int parameter_bits = method == 0 ? 4 : 5;
  const uint32_t partition_order = bits.Read(4);
  const size_t length = samples.size() >> partition_order;
  if (method > 1 || length << partition_order != samples.size() ||
      order > length)
    return false;
  for (size_t at = 0; at < samples.size() && !bits.overrun(); at += length) {
    const auto values =
        samples.subspan(at, length).subspan(at == 0 ? order : 0);
    const auto parameter = static_cast<int>(bits.Read(parameter_bits));
    if (parameter == (1 << parameter_bits) - 1) {
      const auto width = static_cast<int>(bits.Read(5));
      for (int32_t& value : values)
        value = width == 0 ? 0 : bits.ReadSigned(width);
    } else if (parameter <= 9) {
      ReadRiceCodes<4>(bits, parameter, values);
    } else if (parameter <= 14) {
      ReadRiceCodes<3>(bits, parameter, values);
    } else {
      ReadRiceCodes<2>(bits, parameter, values);
    }
  }
  source = bits;
  return !bits.overrun();
}

// From `first` on, with kTaps weights, of which the last may be zero. The
// latest sample stays in a register, as everything waits for it.
template <size_t kTaps>
HWY_NOINLINE void PredictFrom(size_t first, const Predictor& predictor,
                              std::span<int32_t> samples) {
  std::array<int64_t, kTaps> weights;
  std::copy_n(predictor.weights.begin(), kTaps, weights.begin());
  const int shift = predictor.shift;
  int32_t latest = samples[first - 1];
  for (size_t i = first; i < samples.size(); ++i) {
    int64_t older = 0;
    HWY_UNROLL(32)
    for (size_t tap = kTaps - 1; tap > 0; --tap)
      older += weights[tap] * samples[i - 1 - tap];
    // Keeps the compiler from putting the latest sample first in the sum.
    asm("" : "+r"(older));
    samples[i] = latest = static_cast<int32_t>(
        samples[i] + ((older + weights[0] * latest) >> shift));
  }
}

template <size_t kTaps, size_t... kLonger>
void Predict(const Predictor& predictor, std::span<int32_t> samples) {
  if constexpr (sizeof...(kLonger) != 0) {
    if (predictor.order > kTaps) return Predict<kLonger...>(predictor, samples);
  }
  const size_t first = std::min(kTaps, samples.size());
  for (size_t i = predictor.order; i < first; ++i) {
    int64_t sum = 0;
    for (size_t tap = 0; tap < predictor.order; ++tap)
      sum += int64_t{predictor.weights[tap]} * samples[i - 1 - tap];
    samples[i] = static_cast<int32_t>(samples[i] + (sum >> predictor.shift));
  }
  PredictFrom<kTaps>(first, predictor, samples);
}

bool ReadPredicted(BitReader& bits, uint32_t type, int depth_bits,
                   std::span<int32_t> samples) {
  const bool is_fixed = type < 32;
  Predictor predictor = {.order = is_fixed ? type - 8 : type - 31};
  if (predictor.order > samples.size()) return false;
  for (int32_t& sample : samples.first(predictor.order))
    sample = bits.ReadSigned(depth_bits);
  const auto weights = std::span(predictor.weights).first(predictor.order);
  if (is_fixed) {  // Binomial coefficients, of alternating sign.
    const auto order = static_cast<int32_t>(predictor.order);
    for (int32_t tap = 0, weight = -1; tap < order; ++tap)
      weights[tap] = weight = -weight * (order - tap) / (tap + 1);
  } else {
    const int precision = static_cast<int>(bits.Read(4)) + 1;
    predictor.shift = bits.ReadSigned(5);
    if (precision == 16 || predictor.shift < 0) return false;
    for (int32_t& weight : weights) weight = bits.ReadSigned(precision);
  }
  if (!ReadResidual(bits, predictor.order, samples)) return false;
  if (predictor.order != 0)
    Predict<2, 4, 6, 8, 10, 12, 16, 24, kMostOrder>(predictor, samples);
  return true;
}

// It is scalar, and here for the target's instructions that count and shift.
bool SubframeKernel(BitReader& bits, int depth_bits,
                    std::span<int32_t> samples) {
  const uint32_t type = bits.Read(7);
  const uint32_t wasted_bits = bits.ReadFlag() ? ReadUnary(bits) + 1 : 0;
  if (wasted_bits >= static_cast<uint32_t>(depth_bits)) return false;
  depth_bits -= static_cast<int>(wasted_bits);
  if (type == 0) {
    std::ranges::fill(samples, bits.ReadSigned(depth_bits));
  } else if (type == 1) {
    for (int32_t& sample : samples) sample = bits.ReadSigned(depth_bits);
  } else if (type < 8 || (type > 12 && type < 32) || type > 63 ||
             !ReadPredicted(bits, type, depth_bits, samples)) {
    return false;
  }
  if (wasted_bits != 0) {
    for (int32_t& sample : samples) sample <<= wasted_bits;
  }
  return !bits.overrun();
}

using Words = hn::CappedTag<int32_t, BlockBuffer::kPlaneAlignmentFrames>;

// Planes are padded to whole vectors. Sums are unsigned, as damage may wrap
// them.
void Unpair(Pairing pairing, size_t frames, int32_t* first, int32_t* second) {
  const Words d;
  const hn::RebindToUnsigned<Words> u;
  for (size_t i = 0; i < frames; i += hn::Lanes(d)) {
    auto left = hn::BitCast(u, hn::Load(d, first + i));
    auto right = hn::BitCast(u, hn::Load(d, second + i));
    if (pairing == Pairing::kLeftSide) {
      right = hn::Sub(left, right);
    } else if (pairing == Pairing::kSideRight) {
      left = hn::Add(left, right);
    } else {
      const auto side = right;
      right = hn::Sub(left,
                      hn::BitCast(u, hn::ShiftRight<1>(hn::BitCast(d, side))));
      left = hn::Add(right, side);
    }
    hn::Store(hn::BitCast(d, left), d, first + i);
    hn::Store(hn::BitCast(d, right), d, second + i);
  }
}

bool FinishKernel(Pairing pairing, size_t frames, BlockBuffer& buffer) {
  const Words d;
  const hn::RebindToFloat<Words> floats;
  if (pairing != Pairing::kNone) {
    Unpair(pairing, frames, buffer.integers(0).data(),
           buffer.integers(1).data());
  }
  const int32_t full_scale = 1 << (buffer.format().integer_bits - 1);
  const auto step = hn::Set(floats, 1.0F / static_cast<float>(full_scale));
  auto least = hn::Zero(d);
  auto most = hn::Zero(d);
  for (size_t channel = 0; channel < buffer.format().channel_count();
       ++channel) {
    int32_t* const integers = buffer.integers(channel).data();
    float* const samples = buffer.channel(channel).data();
    std::fill_n(integers + frames, -frames % hn::Lanes(d), 0);
    for (size_t i = 0; i < frames; i += hn::Lanes(d)) {
      const auto values = hn::Load(d, integers + i);
      least = hn::Min(least, values);
      most = hn::Max(most, values);
      hn::Store(hn::Mul(hn::ConvertTo(floats, values), step), floats,
                samples + i);
    }
  }
  return hn::GetLane(hn::MinOfLanes(d, least)) >= -full_scale &&
         hn::GetLane(hn::MaxOfLanes(d, most)) < full_scale;
}

}  // namespace
}  // namespace loudmill::flac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::flac {

HWY_EXPORT(SubframeKernel);
HWY_EXPORT(FinishKernel);

bool ReadSubframe(BitReader& bits, int depth_bits, std::span<int32_t> samples) {
  return HWY_DYNAMIC_DISPATCH(SubframeKernel)(bits, depth_bits, samples);
}

bool FinishChannels(Pairing pairing, size_t frames, BlockBuffer& buffer) {
  return HWY_DYNAMIC_DISPATCH(FinishKernel)(pairing, frames, buffer);
}

}  // namespace loudmill::flac
#endif  // HWY_ONCE
