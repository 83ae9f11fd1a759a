#ifndef AUDIO_BIT_WRITER_H_
#define AUDIO_BIT_WRITER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace loudmill {

// Writes bits, top bit first.
class BitWriter {
 public:
  // The low `count` bits of `value`; `count` is 0 to 32.
  void Write(uint32_t value, int count) {
    pending_ = pending_ << count | (value & ((uint64_t{1} << count) - 1));
    for (pending_bits_ += count; pending_bits_ >= 8; pending_bits_ -= 8) {
      bytes_.push_back(static_cast<uint8_t>(pending_ >> (pending_bits_ - 8)));
    }
  }
  void WriteFlag(bool flag) { Write(flag ? 1 : 0, 1); }
  void WriteBytes(std::span<const uint8_t> bytes) {
    for (const uint8_t byte : bytes) Write(byte, 8);
  }
  // escapedValue() of ISO/IEC 23003-3. `value` must fit.
  void WriteEscaped(uint32_t value, int first_bits, int second_bits,
                    int third_bits) {
    for (const int count : {first_bits, second_bits, third_bits}) {
      const uint32_t escape = (uint32_t{1} << count) - 1;
      Write(value < escape ? value : escape, count);
      if (value < escape) return;
      value -= escape;
    }
  }
  void Append(const BitWriter& other) {
    WriteBytes(other.bytes_);
    Write(static_cast<uint32_t>(other.pending_), other.pending_bits_);
  }
  // Pads with zeros.
  void AlignToByte() { Write(0, (8 - pending_bits_) % 8); }

  size_t position() const { return bytes_.size() * 8 + pending_bits_; }

  // The whole bytes so far.
  std::span<const uint8_t> bytes() const { return bytes_; }

  // Starts afresh, and keeps its memory.
  void Clear() {
    bytes_.clear();
    pending_bits_ = 0;
  }

  // All that was written, padded to a byte. The writer starts afresh.
  std::vector<uint8_t> Finish() {
    AlignToByte();
    return std::exchange(bytes_, {});
  }

 private:
  std::vector<uint8_t> bytes_;
  uint64_t pending_ = 0;
  int pending_bits_ = 0;
};

}  // namespace loudmill

#endif  // AUDIO_BIT_WRITER_H_
