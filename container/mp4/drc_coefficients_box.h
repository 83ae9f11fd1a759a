// 'udc1' and 'udc2' (ISO/IEC 23003-4): how a track's DRC gains are coded.

#ifndef CONTAINER_MP4_DRC_COEFFICIENTS_BOX_H_
#define CONTAINER_MP4_DRC_COEFFICIENTS_BOX_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

// 'udc1', for gains in a codec's own syntax.
struct BasicDrcCoefficientsBox {
  int8_t location = 0;  // Negative: in that 'adrc' track.
  uint8_t characteristic = 0;

  bool operator==(const BasicDrcCoefficientsBox&) const = default;
};

// One side of a compression curve: a sigmoid, or else a line through nodes.
struct DrcCurve {
  struct Node {
    uint8_t level_delta_code = 0;
    uint8_t gain_code = 0;

    bool operator==(const Node&) const = default;
  };

  uint8_t gain_code = 0;
  uint8_t io_ratio_code = 0;
  uint8_t exponent_code = 0;
  bool flips_sign = false;
  std::vector<Node> nodes = {};  // One to four; none for a sigmoid.

  bool operator==(const DrcCurve&) const = default;
};

struct ShapeFilter {
  uint8_t corner_index = 0;
  uint8_t strength_index = 0;

  bool operator==(const ShapeFilter&) const = default;
};

// Low cut, low boost, high cut and high boost.
using ShapeFilterBlock = std::array<std::optional<ShapeFilter>, 4>;

struct DrcBand {
  uint8_t characteristic = 0;  // Of ISO/IEC 23091-3; 0 for none.
  // Version 1.
  uint8_t sequence_index = 0;
  bool has_characteristic = false;
  bool characteristic_is_cicp = false;  // Otherwise it is two curves.
  uint8_t left_curve_index = 0;
  uint8_t right_curve_index = 0;

  bool operator==(const DrcBand&) const = default;
};

struct DrcGainSet {
  static constexpr uint8_t kConstantProfile = 3;  // Has no bands.

  uint8_t coding_profile = 0;
  bool is_linear = false;  // Otherwise gains follow a spline.
  bool is_full_frame = false;
  bool time_alignment = false;
  std::optional<uint16_t> time_delta_min_minus_1 = {};
  bool has_crossovers = false;  // Otherwise borders are subband numbers.
  std::vector<DrcBand> bands = {};
  std::vector<uint16_t> borders = {};  // One between each two bands.

  bool operator==(const DrcGainSet&) const = default;
};

// 'udc2'
struct DrcCoefficientsBox {
  uint8_t version = 0;
  int8_t location = 0;  // Negative: in that 'adrc' track.
  std::optional<uint16_t> frame_size_minus_1 = {};
  bool is_low_delay = false;
  std::vector<DrcGainSet> gain_sets = {};
  // Version 1.
  uint8_t sequence_count = 0;
  std::vector<DrcCurve> left_curves = {};
  std::vector<DrcCurve> right_curves = {};
  std::vector<ShapeFilterBlock> shape_filters = {};

  bool operator==(const DrcCoefficientsBox&) const = default;
};

absl::StatusOr<BasicDrcCoefficientsBox> ParseBasicDrcCoefficientsBox(
    const Box& udc1);
absl::StatusOr<Bytes> WriteBasicDrcCoefficientsBox(
    const BasicDrcCoefficientsBox& box);

absl::StatusOr<DrcCoefficientsBox> ParseDrcCoefficientsBox(const Box& udc2);
absl::StatusOr<Bytes> WriteDrcCoefficientsBox(const DrcCoefficientsBox& box);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_DRC_COEFFICIENTS_BOX_H_
