// The sections that tables and cues travel in: ISO/IEC 13818-1, 2.4.4.

#ifndef CONTAINER_TS_SECTION_H_
#define CONTAINER_TS_SECTION_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "audio/bit_reader.h"

namespace loudmill::ts {

using Bytes = std::span<const uint8_t>;

inline constexpr size_t kSectionHeaderBytes = 3;
inline constexpr size_t kCrcBytes = 4;

// Timestamps count at this rate, and wrap after 33 bits: 26.5 hours.
inline constexpr uint32_t kTicksPerSecond = 90000;
inline constexpr int64_t kWrapTicks = int64_t{1} << 33;

// The shortest way from one reading of that clock to another.
inline int64_t TicksBetween(int64_t from, int64_t to) {
  return ((to - from + kWrapTicks / 2) & (kWrapTicks - 1)) - kWrapTicks / 2;
}

inline double SecondsOf(int64_t ticks) {
  return static_cast<double>(ticks) / kTicksPerSecond;
}

// Annex A. It is 0 over a whole section that is sound.
uint32_t SectionCrc(Bytes bytes);

// The whole length of the section that starts with these three bytes.
inline size_t SectionBytes(Bytes head) {
  return kSectionHeaderBytes + ((head[1] & 0x0f) << 8 | head[2]);
}

// The next `count` bytes of an aligned reader, or those that are left.
Bytes TakeBytes(BitReader& bits, size_t count);

struct Descriptor {
  uint8_t tag;
  Bytes body;
};

// Those that are whole.
std::vector<Descriptor> SplitDescriptors(Bytes bytes);

// Puts together the sections of one PID. A lost packet shows in their CRC.
class SectionAssembler {
 public:
  void Add(Bytes payload, bool starts_unit,
           absl::FunctionRef<void(Bytes)> take);

 private:
  void Continue(Bytes bytes, absl::FunctionRef<void(Bytes)> take);

  std::vector<uint8_t> pending_;
};

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_SECTION_H_
