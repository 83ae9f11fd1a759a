#include "container/ts/section.h"

#include <algorithm>
#include <array>

namespace loudmill::ts {
namespace {

constexpr uint8_t kStuffing = 0xff;

constexpr std::array<uint32_t, 256> MakeCrcTable() {
  constexpr uint32_t kPolynomial = 0x04c11db7;
  std::array<uint32_t, 256> table = {};
  for (uint32_t byte = 0; byte < table.size(); ++byte) {
    uint32_t crc = byte << 24;
    for (int bit = 0; bit < 8; ++bit)
      crc = crc << 1 ^ (crc >> 31) * kPolynomial;
    table[byte] = crc;
  }
  return table;
}

}  // namespace

uint32_t SectionCrc(Bytes bytes) {
  static constexpr std::array<uint32_t, 256> kTable = MakeCrcTable();
  uint32_t crc = 0xffffffff;
  for (const uint8_t byte : bytes) crc = crc << 8 ^ kTable[crc >> 24 ^ byte];
  return crc;
}

Bytes TakeBytes(BitReader& bits, size_t count) {
  const size_t left = bits.bits_left() / 8;
  const Bytes bytes = bits.bytes().last(left).first(std::min(count, left));
  bits.Skip(8 * count);
  return bytes;
}

std::vector<Descriptor> SplitDescriptors(Bytes bytes) {
  std::vector<Descriptor> descriptors;
  while (bytes.size() >= 2 && bytes.size() - 2 >= bytes[1]) {
    descriptors.push_back({bytes[0], bytes.subspan(2, bytes[1])});
    bytes = bytes.subspan(2 + bytes[1]);
  }
  return descriptors;
}

void SectionAssembler::Add(Bytes payload, bool starts_unit,
                           absl::FunctionRef<void(Bytes)> take) {
  if (!starts_unit) {
    if (!pending_.empty()) Continue(payload, take);
    return;
  }
  if (payload.empty() || payload[0] >= payload.size()) return;
  const size_t pointer = payload[0];  // Past the end of the section before.
  if (!pending_.empty()) Continue(payload.subspan(1, pointer), take);
  pending_.clear();
  Continue(payload.subspan(1 + pointer), take);
}

void SectionAssembler::Continue(Bytes bytes,
                                absl::FunctionRef<void(Bytes)> take) {
  pending_.insert(pending_.end(), bytes.begin(), bytes.end());
  Bytes rest = pending_;
  while (rest.size() >= kSectionHeaderBytes && rest[0] != kStuffing &&
         rest.size() >= SectionBytes(rest)) {
    take(rest.first(SectionBytes(rest)));
    rest = rest.subspan(SectionBytes(rest));
  }
  if (!rest.empty() && rest[0] == kStuffing) rest = {};
  pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
}

}  // namespace loudmill::ts
