#include "codec/als/float_decoder.h"

#include <algorithm>
#include <bit>
#include <optional>

#include "audio/status.h"

namespace loudmill::als {
namespace {

constexpr size_t kFlushCode = 256;
constexpr size_t kFreezeCode = 257;
constexpr size_t kFirstStringCode = 258;
constexpr size_t kLastCode = 0x7FFF;  // Flushes, as codes can widen no more.
constexpr int kFirstCodeBits = 9;

absl::Status Malformed(const char* cause) {
  return At("masked Lempel-Ziv", absl::InvalidArgumentError(cause));
}

constexpr int kMantissaBits = 23;
constexpr uint32_t kHiddenBit = 1U << kMantissaBits;
constexpr uint32_t kSignBit = 1U << 31;

// The low bits of the mantissa that an integer, which is not 0, leaves open.
int OpenBits(int32_t integer) {
  const uint32_t magnitude =
      integer < 0 ? -static_cast<uint32_t>(integer) : integer;
  return std::max(
      0, kMantissaBits + 1 - static_cast<int>(std::bit_width(magnitude)));
}

// The bits of `estimate`, with `difference` added to its mantissa and `shift`
// to its exponent.
uint32_t Refine(float estimate, uint32_t difference, int shift) {
  const auto bits = std::bit_cast<uint32_t>(estimate);
  const uint32_t mantissa = (bits % kHiddenBit | kHiddenBit) + difference;
  const uint32_t carry = mantissa >> (kMantissaBits + 1);
  const uint32_t exponent =
      ((bits & ~kSignBit) >> kMantissaBits) + carry + shift;
  return (bits & kSignBit) | exponent << kMantissaBits |
         (mantissa >> carry) % kHiddenBit;
}

}  // namespace

void MaskedLz::Flush() {
  for (size_t code = entries_.size(); code < kFirstStringCode; ++code) {
    const auto byte = static_cast<uint8_t>(code);
    entries_.push_back({.prefix = 0, .length = 1, .first = byte, .last = byte});
  }
  entries_.resize(kFirstStringCode);
  code_bits_ = kFirstCodeBits;
  is_frozen_ = false;
}

absl::Status MaskedLz::Add(size_t prefix, uint8_t last) {
  if (entries_.size() > kLastCode) return Malformed("the dictionary overflows");
  entries_.push_back(
      {.prefix = static_cast<uint16_t>(prefix),
       .length = static_cast<uint16_t>(entries_[prefix].length + 1),
       .first = entries_[prefix].first,
       .last = last});
  return absl::OkStatus();
}

absl::Status MaskedLz::Read(BitReader& bits, std::span<uint8_t> bytes) {
  std::optional<size_t> previous;
  while (!bytes.empty()) {
    const size_t code = bits.Read(code_bits_);
    if (code == kFlushCode || code == kLastCode) {
      Flush();
      previous.reset();
      continue;
    }
    if (code == kFreezeCode) {
      is_frozen_ = true;
      continue;
    }
    // The highest code of each width says that wider ones follow.
    if (code + 1 == size_t{1} << code_bits_) {
      ++code_bits_;
      continue;
    }

    if (previous && !is_frozen_ && code <= entries_.size()) {
      // A code may name the very string that it adds.
      const size_t known = code == entries_.size() ? *previous : code;
      RETURN_IF_ERROR(Add(*previous, entries_[known].first));
    }
    if (code >= entries_.size()) return Malformed("a code is not yet defined");
    const size_t length = entries_[code].length;
    if (length > bytes.size()) return Malformed("a string runs past the end");
    for (size_t i = length, link = code; i-- > 0;
         link = entries_[link].prefix) {
      bytes[i] = entries_[link].last;
    }
    bytes = bytes.subspan(length);
    previous = code;
  }
  return absl::OkStatus();
}

void FloatDecoder::StartFrame(std::span<const uint8_t> bytes,
                              bool is_random_access) {
  bits_ = BitReader(bytes);
  has_multipliers_ = bits_.ReadFlag();  // use_acf.
  if (is_random_access) {
    std::fill(scales_.begin(), scales_.end(), Scale());
    dictionary_.Flush();
  }
}

absl::Status FloatDecoder::Restore(size_t channel,
                                   std::span<const int32_t> integers,
                                   std::span<float> samples) {
  Scale& scale = scales_[channel];
  if (!has_multipliers_) {
    scale.multiplier = 1;
  } else if (bits_.ReadFlag()) {
    scale.multiplier =
        1 + static_cast<float>(bits_.Read(kMantissaBits)) / kHiddenBit;
  }
  const int most_bits = 8 * static_cast<int>(bits_.Read(2));  // highest_byte.
  const bool has_shift = bits_.ReadFlag();
  const bool has_whole_floats = bits_.ReadFlag();
  if (has_shift) scale.biased_shift = static_cast<int>(bits_.Read(8));

  const size_t length = integers.size();
  widths_.resize(length);
  words_.assign(length, 0);
  if (has_whole_floats) {  // Part A: samples whose integer is 0.
    for (size_t i = 0; i < length; ++i) widths_[i] = integers[i] == 0 ? 32 : 0;
    RETURN_IF_ERROR(ReadWords());
  }
  if (most_bits != 0) {  // Part B: differences for the others.
    for (size_t i = 0; i < length; ++i) {
      // A multiplier leaves any bit of the product in doubt.
      const int open_bits =
          scale.multiplier == 1 ? OpenBits(integers[i]) : kMantissaBits;
      widths_[i] = integers[i] == 0 ? 0 : std::min(open_bits, most_bits);
    }
    RETURN_IF_ERROR(ReadWords());
  }
  bits_.AlignToByte();
  if (bits_.overrun()) {
    return absl::InvalidArgumentError("num_bytes_diff_float is too small");
  }

  const float step = scale.multiplier / kHiddenBit;
  const int shift = scale.biased_shift - kExponentBias;
  for (size_t i = 0; i < length; ++i) {
    const float estimate = static_cast<float>(integers[i]) * step;
    samples[i] = std::bit_cast<float>(
        integers[i] == 0 ? words_[i] : Refine(estimate, words_[i], shift));
  }
  return absl::OkStatus();
}

absl::Status FloatDecoder::ReadWords() {
  const bool is_compressed = bits_.ReadFlag();
  BitReader unpacked_bits;
  if (is_compressed) {
    size_t size = 0;
    for (const uint8_t width : widths_) size += (width + 7) / 8;
    unpacked_.resize(size);
    RETURN_IF_ERROR(dictionary_.Read(bits_, unpacked_));
    unpacked_bits = BitReader(unpacked_);
  }
  BitReader& source = is_compressed ? unpacked_bits : bits_;
  for (size_t i = 0; i < widths_.size(); ++i) {
    words_[i] |= source.Read(widths_[i]);
    // The dictionary holds bytes, so there each word is padded.
    if (is_compressed) source.AlignToByte();
  }
  return absl::OkStatus();
}

}  // namespace loudmill::als
