#include "codec/libav/dialnorm.h"

#include "audio/bit_reader.h"

namespace loudmill::libav {

std::optional<int> ReadDialnorm(std::span<const uint8_t> frame) {
  constexpr uint32_t kSyncWord = 0x0b77;
  constexpr uint32_t kLastAc3Bsid = 10;
  constexpr uint32_t kDependentStream = 1;
  BitReader bits(frame);
  if (bits.Read(16) != kSyncWord) return std::nullopt;
  const uint32_t stream_type = bits.Read(2);  // E-AC-3 only, as is the next.
  const uint32_t substream = bits.Read(3);
  bits.Seek(40);  // bsid has the same place in both.
  if (bits.Read(5) <= kLastAc3Bsid) {
    bits.Skip(3);  // bsmod
    const uint32_t acmod = bits.Read(3);
    if ((acmod & 1) != 0 && acmod != 1) bits.Skip(2);  // cmixlev
    if ((acmod & 4) != 0) bits.Skip(2);                // surmixlev
    if (acmod == 2) bits.Skip(2);                      // dsurmod
    bits.Skip(1);                                      // lfeon
  } else if (stream_type == kDependentStream || substream != 0) {
    return std::nullopt;
  }
  const int dialnorm = static_cast<int>(bits.Read(5));
  if (bits.overrun()) return std::nullopt;
  return dialnorm == 0 ? -31 : -dialnorm;  // 0 is reserved, and read as 31.
}

}  // namespace loudmill::libav
