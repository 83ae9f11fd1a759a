#ifndef CODEC_DRC_SHAPE_FILTER_H_
#define CODEC_DRC_SHAPE_FILTER_H_

#include <optional>
#include <span>
#include <vector>

#include "codec/drc/config.h"

namespace loudmill::drc {

// Shelving filters on one channel that follow the DRC gain: a cut takes back
// part of an amplification, and a boost part of an attenuation.
class ShapeFilter {
 public:
  // Absent if `block` has a reserved index.
  static std::optional<ShapeFilter> Create(const ShapeFilterBlock& block);

  void Filter(std::span<const float> gains, std::span<float> samples);

 private:
  // A pole and a zero that cancel until the gain moves one of them.
  struct Shelf {
    bool is_boost = false;
    bool is_high = false;
    double rest1 = 0;  // The first and second coefficient at rest.
    double rest2 = 0;
    double bound1 = 0;  // How far the first can move.
    double gain_offset = 0;

    double moved1 = 0;
    double input_gain = 1;
    double in1 = 0, in2 = 0, out1 = 0, out2 = 0;

    void Follow(double gain);
    double Step(double sample);
  };

  std::vector<Shelf> shelves_;
  float followed_gain_ = 1;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_SHAPE_FILTER_H_
