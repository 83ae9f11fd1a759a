// Masked Lempel-Ziv. The mask only guides the encoder's search: to a decoder
// this is LZW with codes that widen, flush and freeze the dictionary.

#ifndef CODEC_ALS_MASKED_LZ_H_
#define CODEC_ALS_MASKED_LZ_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/bit_reader.h"

namespace loudmill::als {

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

}  // namespace loudmill::als

#endif  // CODEC_ALS_MASKED_LZ_H_
