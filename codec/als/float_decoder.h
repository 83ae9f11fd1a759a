// diff_float_data(). A float is coded as a 24-bit integer, times a multiplier
// that a frame's samples have in common, plus what the mantissa then lacks.

#ifndef CODEC_ALS_FLOAT_DECODER_H_
#define CODEC_ALS_FLOAT_DECODER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/bit_reader.h"

namespace loudmill::als {

// Masked Lempel-Ziv. The mask only guides the encoder's search: to a decoder
// this is LZW with codes that widen, flush and freeze the dictionary.

class MaskedLz {
 public:
  MaskedLz() { Flush(); }

  void Flush();

  // Reads codes until `bytes` is full. The dictionary is kept for the next
  // call.
  absl::Status Read(BitReader& bits, std::span<uint8_t> bytes);

 private:
  // A string, as a shorter one and a byte.
  struct Entry {
    uint16_t prefix;
    uint16_t length;
    uint8_t first;
    uint8_t last;
  };

  absl::Status Add(size_t prefix, uint8_t last);

  std::vector<Entry> entries_;  // By code.
  int code_bits_ = 0;
  bool is_frozen_ = false;
};

class FloatDecoder {
 public:
  explicit FloatDecoder(size_t channel_count) : scales_(channel_count) {}

  // `bytes` follow num_bytes_diff_float, and must last for the frame.
  void StartFrame(std::span<const uint8_t> bytes, bool is_random_access);

  // For each channel in turn.
  absl::Status Restore(size_t channel, std::span<const int32_t> integers,
                       std::span<float> samples);

 private:
  static constexpr int kExponentBias = 127;

  // Both last until they are sent again.
  struct Scale {
    float multiplier = 1;  // From 1 to under 2.
    int biased_shift = kExponentBias;
  };

  // Reads a word for each of `widths_` that is not 0 into `words_`.
  absl::Status ReadWords();

  std::vector<Scale> scales_;
  MaskedLz dictionary_;
  BitReader bits_;
  bool has_multipliers_ = false;
  std::vector<uint8_t> widths_;  // In bits, for each sample.
  std::vector<uint32_t> words_;
  std::vector<uint8_t> unpacked_;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_FLOAT_DECODER_H_
