// Payloads written out as ones and zeros. Spaces are ignored.

#ifndef CODEC_SBR_TEST_BITS_H_
#define CODEC_SBR_TEST_BITS_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/status.h"
#include "gtest/gtest.h"

namespace loudmill::sbr {

inline std::vector<uint8_t> FromBits(absl::string_view text) {
  BitWriter writer;
  for (const char bit : text) {
    if (bit != ' ') writer.WriteFlag(bit == '1');
  }
  return writer.Finish();
}

inline size_t CountBits(absl::string_view text) {
  return text.size() - std::count(text.begin(), text.end(), ' ');
}

// On success, expects that all of `text` was read.
template <typename Parser>
absl::Status ParseText(Parser& parser, bool independent,
                       absl::string_view text) {
  const std::vector<uint8_t> bytes = FromBits(text);
  BitReader bits(bytes);
  RETURN_IF_ERROR(parser.Parse(bits, independent));
  EXPECT_EQ(bits.position(), CountBits(text));
  return absl::OkStatus();
}

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_TEST_BITS_H_
