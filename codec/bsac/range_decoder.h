#ifndef CODEC_BSAC_RANGE_DECODER_H_
#define CODEC_BSAC_RANGE_DECODER_H_

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "audio/bit_reader.h"
#include "codec/bsac/models.h"

namespace loudmill::bsac {

// BSAC's arithmetic decoder, with the budget that cuts its output into layers:
// each symbol is charged the whole bits by which it shrinks the range.
class RangeDecoder {
 public:
  RangeDecoder() = default;
  // Reads from where `bits` is. From `end_bit` on it takes zeros.
  RangeDecoder(const BitReader& bits, size_t end_bit)
      : bits_(bits), end_bit_(end_bit) {}

  void Grant(int bits) { budget_bits_ += bits; }
  int budget_bits() const { return budget_bits_; }
  bool exhausted() const { return budget_bits_ <= 0; }
  // How far it has read, which is up to 30 bits more than it has used.

  bool DecodeBit(uint32_t zero_frequency) {
    const uint32_t unit = Refill();
    const bool one = value_ >= unit * zero_frequency;
    Narrow(one ? unit * zero_frequency : 0,
           unit * (one ? kTotalFrequency - zero_frequency : zero_frequency));
    return one;
  }

  // `model` has for each symbol the frequency of all later ones, down to 0.
  int DecodeSymbol(std::span<const uint16_t> model) {
    const uint32_t unit = Refill();
    uint32_t upper = kTotalFrequency;
    int symbol = 0;
    while (model[symbol] * unit > value_) upper = model[symbol++];
    Narrow(unit * model[symbol], unit * (upper - model[symbol]));
    return symbol;
  }

  // One of 2^`bits` equally likely symbols.
  int DecodeUniform(int bits) {
    const uint32_t width = Refill() * (kTotalFrequency >> bits);
    const uint32_t last = (1U << bits) - 1;
    const uint32_t slot = std::min(value_ / width, last);
    Narrow(slot * width, width);
    return static_cast<int>(last - slot);
  }

 private:
  // Returns the share of the range that a frequency of 1 has.
  uint32_t Refill() {
    const size_t left = end_bit_ - std::min(end_bit_, bits_.position());
    const int missing =
        owed_bits_ - static_cast<int>(std::min<size_t>(left, owed_bits_));
    value_ = value_ << owed_bits_ | bits_.Read(owed_bits_) >> missing
                                                                  << missing;
    return (range_ << owed_bits_) / kTotalFrequency;
  }

  void Narrow(uint32_t start, uint32_t width) {
    value_ -= start;
    range_ = width;
    owed_bits_ = std::max(std::countl_zero(range_) - 2, 0);
    budget_bits_ -= owed_bits_;
  }

  BitReader bits_;
  size_t end_bit_ = 0;
  uint32_t value_ = 0;
  uint32_t range_ = 1;
  int owed_bits_ = 30;
  int budget_bits_ = 0;
};

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_RANGE_DECODER_H_
