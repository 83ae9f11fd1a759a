#ifndef AUDIO_BIT_READER_H_
#define AUDIO_BIT_READER_H_

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace loudmill {

// Reads bits, top bit first. Past the end it yields zeros and remembers the
// overrun, so one check covers a run of fields. Cheap to copy: a hot loop
// should work on a local copy, which stays in registers.
class BitReader {
 public:
  // The bits of Window() that are always valid.
  static constexpr int kWindowBits = 57;

  BitReader() = default;
  explicit BitReader(std::span<const uint8_t> bytes) : bytes_(bytes) {}

  // The coming bits, the next one on top.
  uint64_t Window() const {
    const size_t at = position_ / 8;
    uint64_t word = 0;
    if (at + sizeof word <= bytes_.size()) [[likely]] {
      std::memcpy(&word, bytes_.data() + at, sizeof word);
      static_assert(std::endian::native == std::endian::little);
      word = __builtin_bswap64(word);
    } else {
      word = LastWord(bytes_, at);
    }
    return word << (position_ % 8);
  }

  // `count` is 0 to 32.
  uint32_t Peek(int count) const {
    return static_cast<uint32_t>(Window() >> 32 >> (32 - count));
  }
  uint32_t Read(int count) {
    const uint32_t value = Peek(count);
    position_ += count;
    return value;
  }
  bool ReadFlag() { return Read(1) != 0; }
  // Two's complement; `count` is 1 to 32.
  int32_t ReadSigned(int count) {
    return static_cast<int32_t>(Read(count) << (32 - count)) >> (32 - count);
  }
  // ISO/IEC 23003-3, 5.2, escapedValue().
  uint32_t ReadEscaped(int first_bits, int second_bits, int third_bits);
  // Aligned or not. Gives nothing, and overruns, if fewer bytes are left.
  std::vector<uint8_t> ReadBytes(size_t count);

  void Skip(size_t count) { position_ += count; }
  void Seek(size_t bit_position) { position_ = bit_position; }
  void AlignToByte() { position_ = (position_ + 7) / 8 * 8; }

  std::span<const uint8_t> bytes() const { return bytes_; }
  size_t position() const { return position_; }  // In bits.
  size_t bits_left() const {
    return overrun() ? 0 : bytes_.size() * 8 - position_;
  }
  bool overrun() const { return position_ > bytes_.size() * 8; }

 private:
  static uint64_t LastWord(std::span<const uint8_t> bytes, size_t at);

  std::span<const uint8_t> bytes_;
  size_t position_ = 0;
};

}  // namespace loudmill

#endif  // AUDIO_BIT_READER_H_
