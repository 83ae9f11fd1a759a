#ifndef ANALYSIS_GAIN_QUANTIZER_H_
#define ANALYSIS_GAIN_QUANTIZER_H_

#include <cstdint>

#include "audio/block.h"

namespace loudmill {

// A source as integers of a given width. A block that fits is kept exactly;
// one that does not gets triangular dither, the same on every run.
class Quantizer final : public BlockSource {
 public:
  // `bits` is 8 to 32.
  Quantizer(BlockSource& source, int bits) : source_(source), bits_(bits) {}

  absl::StatusOr<AudioBlock> Next() override;

  bool has_dithered() const { return has_dithered_; }
  uint64_t clipped_samples() const { return clipped_samples_; }

 private:
  template <typename Sample>
  void Round(std::span<const Sample> in, double scale, std::span<int32_t> out);

  BlockSource& source_;
  int bits_;
  BlockBuffer output_;
  uint32_t samples_ = 0;  // Wraps round, and the noise with it.
  bool has_dithered_ = false;
  uint64_t clipped_samples_ = 0;
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_QUANTIZER_H_
