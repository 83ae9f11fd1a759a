#ifndef CODEC_DRC_TEST_BITS_H_
#define CODEC_DRC_TEST_BITS_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "audio/bit_writer.h"

namespace loudmill::drc {

// The 0s and 1s of `text` as bytes; all else is commentary.
inline std::vector<uint8_t> Bits(absl::string_view text) {
  BitWriter writer;
  for (const char digit : text) {
    if (digit == '0' || digit == '1') writer.WriteFlag(digit == '1');
  }
  return writer.Finish();
}

}  // namespace loudmill::drc

#endif  // CODEC_DRC_TEST_BITS_H_
