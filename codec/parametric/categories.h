#ifndef CODEC_PARAMETRIC_CATEGORIES_H_
#define CODEC_PARAMETRIC_CATEGORIES_H_

#include <algorithm>
#include <cstddef>
#include <span>

#include "audio/bit_reader.h"

namespace loudmill::parametric {

// The bits of one frame of one layer. With epConfig 1 each sensitivity category
// has a stream to itself. Otherwise they follow each other in one.
class Categories {
 public:
  explicit Categories(std::span<BitReader> streams) : streams_(streams) {}

  BitReader& operator[](size_t category) const {
    return streams_[std::min(category, streams_.size() - 1)];
  }

 private:
  std::span<BitReader> streams_;
};

}  // namespace loudmill::parametric

#endif  // CODEC_PARAMETRIC_CATEGORIES_H_
