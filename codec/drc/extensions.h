#ifndef CODEC_DRC_EXTENSIONS_H_
#define CODEC_DRC_EXTENSIONS_H_

#include <cstddef>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"

namespace loudmill::drc {

// Reads the list of extensions that ends loudnessInfoSet() and uniDrcConfig().
// `parse(type)` reads as much of each as it likes; the rest is skipped.
template <typename Parse>
absl::Status ReadExtensions(BitReader& bits, const Parse& parse) {
  if (bits.ReadFlag()) {
    while (const uint32_t type = bits.Read(4)) {
      const int size_bits = static_cast<int>(bits.Read(4)) + 4;
      const size_t size = size_t{bits.Read(size_bits)} + 1;
      const size_t end = bits.position() + size;
      RETURN_IF_ERROR(parse(type));
      if (bits.position() > end) {
        return absl::InvalidArgumentError(
            absl::StrCat("extension ", type, " runs past its ", size, " bits"));
      }
      bits.Seek(end);
    }
  }
  if (!bits.overrun()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("it runs past its ", bits.bytes().size(), " bytes"));
}

}  // namespace loudmill::drc

#endif  // CODEC_DRC_EXTENSIONS_H_
