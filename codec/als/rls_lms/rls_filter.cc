// With P the matrix, x the history and w the weights, each step computes
//
//   v = P x,  k = v / (1 + x'v),  w += k error,  P -= k v',  P += P / memory
//
// in block floating point, whose every rounding is normative.

#include "codec/als/rls_lms/rls_filter.h"

#include <algorithm>
#include <bit>

#include "codec/als/rls_lms/fixed_point.h"
#include "codec/als/wrapping.h"

#include "audio/rounding.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/rls_lms/rls_filter.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"
// Must follow highway.h.
#include "codec/bit_scan_target.h"

LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<int64_t, 8>;
using Lanes = hn::Vec<Wide>;

// Mantissas of at most 32 bits that share an exponent.
struct ScaledVector {
  HWY_ALIGN std::array<int64_t, kRlsStride> mantissas;
  int exponent;
};

// Of the low halves of the lanes.
HWY_INLINE Lanes Product(Lanes left, Lanes right) {
  const hn::Repartition<int32_t, Wide> d;
  return hn::MulEven(hn::BitCast(d, left), hn::BitCast(d, right));
}

// Moved to the low halves.
HWY_INLINE Lanes HighHalves(Lanes lanes) {
  const hn::RebindToUnsigned<Wide> d;
  return hn::BitCast(Wide(), hn::ShiftRight<32>(hn::BitCast(d, lanes)));
}

// The width of the widest of some magnitudes.
HWY_INLINE int WidestBits(Lanes magnitudes) {
  const Wide d;
  HWY_ALIGN std::array<int64_t, hn::MaxLanes(d)> lanes;
  hn::Store(magnitudes, d, lanes.data());
  uint64_t all = 0;
  for (size_t i = 0; i < hn::Lanes(d); ++i) all |= lanes[i];
  return BitWidth(all);
}

// Shifts mantissas down to `bits`, given their magnitudes; returns by how much.
HWY_INLINE int Narrow(ScaledVector& vector, size_t order, Lanes magnitudes,
                      int bits) {
  const Wide d;
  const int excess = std::max(WidestBits(magnitudes) - bits, 0);
  for (size_t j = 0; j < order; j += hn::Lanes(d)) {
    int64_t* at = &vector.mantissas[j];
    hn::Store(hn::ShiftRightSame(hn::Load(d, at), excess), d, at);
  }
  return excess;
}

// v = P x.
HWY_INLINE void Project(const RlsMatrix& matrix, const RlsVector& history,
                        ScaledVector& v) {
  const Wide d;
  const int headroom = 63 - matrix.magnitude_bits;
  auto magnitudes = hn::Zero(d);
  for (size_t j = 0; j < matrix.order; j += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    for (size_t i = 0; i < matrix.order; ++i) {
      const auto cells =
          hn::ShiftLeftSame(hn::Load(d, &matrix.cells[i][j]), headroom);
      const auto rounded = HighHalves(hn::Add(cells, hn::Set(d, 1LL << 31)));
      sum = hn::Add(sum, Product(rounded, hn::Set(d, history[i])));
    }
    hn::Store(sum, d, &v.mantissas[j]);
    magnitudes = hn::Or(magnitudes, hn::Abs(sum));
  }
  v.exponent = Narrow(v, matrix.order, magnitudes, 28) - headroom;
}

// 1 / (1 + x'v). Where the 1 is lost in x'v, the matrix starts afresh.
HWY_INLINE int32_t Reciprocal(const RlsVector& history, const ScaledVector& v,
                              RlsMatrix& matrix) {
  int64_t dot = 0;
  for (size_t i = 0; i < matrix.order; ++i) {
    dot = WrappingAdd(dot, v.mantissas[i] * history[i]);
  }
  int exponent = BitWidth(Magnitude(dot));
  if (exponent > 28) {
    exponent -= 28;
    dot = RoundedHalf(ShiftLeft(dot, 33 - exponent));
  } else {
    dot = ShiftLeft(dot, 32);
  }
  const int excess = ExcessBits(dot, 29);
  dot >>= excess;
  exponent += excess + v.exponent;
  if (exponent <= 60) {
    dot = WrappingAdd(dot, ShiftLeft(1, 60 - exponent));
  } else {
    matrix.Reset(matrix.order);
  }

  if (dot == 0 || exponent < -4) return 1 << 30;
  return static_cast<int32_t>(
      exponent <= 28 ? ShiftLeft(Quotient(1LL << 62, dot), 28 - exponent)
                     : Quotient(ShiftLeft(1, 90 - exponent), dot));
}

// k = v * reciprocal.
HWY_INLINE void Gain(const ScaledVector& v, int32_t reciprocal, size_t order,
                     ScaledVector& k) {
  const Wide d;
  const int left = std::max(v.exponent - 12, 0);
  const int right = std::max(11 - v.exponent, 0) & 63;
  auto magnitudes = hn::Zero(d);
  for (size_t j = 0; j < order; j += hn::Lanes(d)) {
    auto gain = Product(hn::Load(d, &v.mantissas[j]), hn::Set(d, reciprocal));
    gain = hn::ShiftRightSame(hn::ShiftLeftSame(gain, left), right);
    gain = hn::ShiftRight<1>(hn::Add(gain, hn::Set(d, 1)));
    hn::Store(gain, d, &k.mantissas[j]);
    magnitudes = hn::Or(magnitudes, hn::Abs(gain));
  }
  k.exponent = Narrow(k, order, magnitudes, 30);
}

// Divides lanes of under 62 bits by 2 to 1023, exactly, rounding towards zero.
// The high half gives most of the quotient, and doubles are exact for the rest.
class Divider {
 public:
  explicit Divider(int divisor)
      : divisor_(divisor),
        high_quotient_(0xFFFFFFFF / divisor),
        high_remainder_((1LL << 32) - high_quotient_ * divisor),
        inverse_(1.0 / divisor) {}

  HWY_INLINE Lanes operator()(Lanes dividend) const {
    const Wide d;
    const hn::Rebind<double, Wide> df;
    const auto rounder = hn::Set(df, kRounder);
    const auto raised = hn::Add(
        dividend,
        hn::And(hn::BroadcastSignBit(dividend), hn::Set(d, divisor_ - 1)));
    const auto high = HighHalves(raised);
    const auto low = hn::Or(hn::And(raised, hn::Set(d, 0xFFFFFFFF)),
                            hn::BitCast(d, rounder));
    const auto rest = hn::Add(Product(high, hn::Set(d, high_remainder_)), low);
    // Centred, so that the nearest integer is the floor.
    const auto centred = hn::Sub(hn::Sub(hn::BitCast(df, rest), rounder),
                                 hn::Set(df, 0.5 * (divisor_ - 1)));
    const auto rest_quotient =
        hn::BitCast(d, hn::MulAdd(centred, hn::Set(df, inverse_), rounder));
    return hn::Add(Product(high, hn::Set(d, high_quotient_)),
                   hn::Sub(rest_quotient, hn::BitCast(d, rounder)));
  }

 private:
  int divisor_;
  int64_t high_quotient_;
  int64_t high_remainder_;
  double inverse_;
};

// For a matrix too small to overflow. The lower triangle is the normative one,
// so above the diagonal k and v change places.
HWY_INLINE void UpdateSmallMatrix(const ScaledVector& k, const ScaledVector& v,
                                  int shift, int memory, RlsMatrix& matrix) {
  const Wide d;
  const Divider divide(memory);
  const size_t order = matrix.order;
  auto magnitudes = hn::Zero(d);
  for (size_t j = 0; j < order; j += hn::Lanes(d)) {
    const auto ks = hn::Load(d, &k.mantissas[j]);
    const auto vs = hn::Load(d, &v.mantissas[j]);
    auto columns_past_row = hn::Iota(d, static_cast<int64_t>(j));
    for (size_t i = 0; i < order; ++i) {
      const auto outer =
          hn::IfThenElse(hn::Gt(columns_past_row, hn::Zero(d)),
                         Product(ks, hn::Set(d, v.mantissas[i])),
                         Product(vs, hn::Set(d, k.mantissas[i])));
      int64_t* at = &matrix.cells[i][j];
      auto cells = hn::Sub(hn::Load(d, at), hn::ShiftRightSame(outer, shift));
      cells = hn::Add(cells, divide(cells));
      hn::Store(cells, d, at);
      magnitudes = hn::Or(magnitudes, hn::Abs(cells));
      columns_past_row = hn::Sub(columns_past_row, hn::Set(d, 1));
    }
  }
  matrix.magnitude_bits = WidestBits(magnitudes);
}

// A cell that overflows resets the matrix, and the update goes on in the next
// row.
void UpdateAnyMatrix(const ScaledVector& k, const ScaledVector& v, int shift,
                     int memory, RlsMatrix& matrix) {
  for (size_t i = 0; i < matrix.order; ++i) {
    for (size_t j = 0; j <= i; ++j) {
      const int64_t cell = WrappingSub(
          matrix.cells[i][j], k.mantissas[i] * v.mantissas[j] >> shift);
      if (cell >= INT64_MAX / 2 || cell <= INT64_MIN / 2) {
        matrix.Reset(matrix.order);
        break;
      }
      matrix.cells[i][j] = matrix.cells[j][i] = cell + cell / memory;
    }
  }
  uint64_t all = 0;
  for (size_t i = 0; i < matrix.order; ++i) {
    for (size_t j = 0; j <= i; ++j) all |= Magnitude(matrix.cells[i][j]);
  }
  matrix.magnitude_bits = BitWidth(all);
}

void AdaptRlsKernel(int32_t error, int memory, RlsVector& weights,
                    const RlsVector& history, RlsMatrix& matrix) {
  ScaledVector v;
  Project(matrix, history, v);
  ScaledVector k;
  Gain(v, Reciprocal(history, v, matrix), matrix.order, k);
  for (size_t i = 0; i < matrix.order; ++i) {
    const int64_t change =
        RoundedHalf(ShiftRight(k.mantissas[i] * (error >> 3), 30 - k.exponent));
    weights[i] = WrappingAdd(weights[i], static_cast<int32_t>(change));
  }
  const int shift = (14 - v.exponent - k.exponent) & 63;
  if (matrix.magnitude_bits <= 60 && memory > 1) {
    UpdateSmallMatrix(k, v, shift, memory, matrix);
  } else {
    UpdateAnyMatrix(k, v, shift, memory, matrix);
  }
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(AdaptRlsKernel);

void RlsMatrix::Reset(size_t new_order) {
  constexpr int64_t kDiagonal = (1LL << 60) / 10'000;
  order = new_order;
  magnitude_bits = BitWidth(kDiagonal);
  for (size_t i = 0; i < order; ++i) {
    cells[i].fill(0);
    cells[i][i] = kDiagonal;
  }
}

int32_t RlsPrediction(size_t order, const RlsVector& weights,
                      const RlsVector& history) {
  int64_t sum = 0;
  for (size_t i = 0; i < order; ++i) {
    sum = WrappingAdd(sum, int64_t{weights[i]} * history[i]);
  }
  return static_cast<int32_t>(
      std::clamp<int64_t>(sum >> 12, INT32_MIN / 2, INT32_MAX / 2));
}

void AdaptRls(int32_t error, int memory, const RlsVector& history,
              RlsVector& weights, RlsMatrix& matrix) {
  HWY_DYNAMIC_DISPATCH(AdaptRlsKernel)(error, memory, weights, history, matrix);
}

}  // namespace loudmill::als
#endif
