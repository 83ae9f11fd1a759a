#include "codec/als/rice.h"

#include <bit>
#include <cstddef>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/als/rice.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"
// Must follow highway.h.
#include "codec/bit_scan_target.h"

LOUDMILL_BEFORE_BIT_SCAN_NAMESPACE();
namespace loudmill::als::HWY_NAMESPACE {

// A "code" is the run's length above the bits that follow it.
HWY_INLINE int32_t ValueOfCode(uint32_t code, int parameter) {
  if (parameter == 0) return static_cast<int32_t>((code >> 1) ^ -(code & 1));
  const uint32_t low_mask = (1U << (parameter - 1)) - 1;
  const uint32_t magnitude = ((code >> 1) & ~low_mask) | (code & low_mask);
  const uint32_t is_positive = (code >> (parameter - 1)) & 1;
  return static_cast<int32_t>(magnitude ^ (is_positive - 1));
}

HWY_INLINE uint32_t ReadCode(BitReader& bits, int parameter) {
  const uint32_t run = ReadUnary(bits);
  return run << parameter | bits.Read(parameter);
}

// Takes kBatch codes from each window without looking whether they fit in it,
// and reads the rare batch that did not once more. The window is inverted so
// that a run is one count of leading zeros. That leaves each code with the end
// of its run added and its low bits inverted, which the last loop mends.
template <size_t kBatch>
void ReadBatches(BitReader& shared_bits, int parameter, int32_t* values,
                 size_t count) {
  const uint32_t end_of_run = 1U << parameter;
  const uint32_t low_mask = end_of_run - 1;
  BitReader bits = shared_bits;
  const auto read_singly = [&](size_t begin, size_t end) {
    shared_bits.Seek(bits.position());
    for (size_t i = begin; i < end; ++i) {
      values[i] = static_cast<int32_t>(
          (ReadCode(shared_bits, parameter) ^ low_mask) + end_of_run);
    }
    bits.Seek(shared_bits.position());
  };

  size_t i = 0;
  for (; i + kBatch <= count; i += kBatch) {
    uint64_t window = ~bits.Window();
    size_t used_bits = kBatch * (parameter + 1);
#pragma GCC unroll 8
    for (size_t j = 0; j < kBatch; ++j) {
      const uint64_t run = std::countl_zero(window);
      const uint64_t rest = window << (run & 63) >> (63 - parameter);
      values[i + j] = static_cast<int32_t>((run << parameter) + rest);
      window = window << (parameter + 1) << (run & 63);
      used_bits += run;
    }
    if (used_bits <= BitReader::kWindowBits) [[likely]] {
      bits.Skip(used_bits);
    } else {
      read_singly(i, i + kBatch);
    }
  }
  read_singly(i, count);

  for (size_t j = 0; j < count; ++j) {
    const uint32_t code = static_cast<uint32_t>(values[j]) - end_of_run;
    values[j] = ValueOfCode(code ^ low_mask, parameter);
  }
}

void ReadRiceKernel(BitReader& bits, int parameter, int32_t* values,
                    size_t count) {
  // Each batch leaves room in the window for runs of about three.
  if (parameter <= 3) return ReadBatches<8>(bits, parameter, values, count);
  if (parameter <= 7) return ReadBatches<5>(bits, parameter, values, count);
  if (parameter <= 10) return ReadBatches<4>(bits, parameter, values, count);
  if (parameter <= 14) return ReadBatches<3>(bits, parameter, values, count);
  if (parameter <= 23) return ReadBatches<2>(bits, parameter, values, count);
  ReadBatches<1>(bits, parameter, values, count);
}

}  // namespace loudmill::als::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::als {

HWY_EXPORT(ReadRiceKernel);

uint32_t ReadUnary(BitReader& bits) {
  for (uint32_t run = 0;; run += BitReader::kWindowBits) {
    const int ones = std::countl_one(bits.Window());
    if (ones < BitReader::kWindowBits) {
      bits.Skip(ones + 1);
      return run + ones;
    }
    bits.Skip(BitReader::kWindowBits);
  }
}

int32_t ReadRice(BitReader& bits, int parameter) {
  return HWY_STATIC_DISPATCH(ValueOfCode)(
      HWY_STATIC_DISPATCH(ReadCode)(bits, parameter), parameter);
}

void ReadRiceRun(BitReader& bits, int parameter, std::span<int32_t> values) {
  HWY_DYNAMIC_DISPATCH(ReadRiceKernel)
  (bits, parameter, values.data(), values.size());
}

}  // namespace loudmill::als
#endif
