#include "container/mp4/drc_coefficients_box.h"

#include <algorithm>

#include "container/mp4/box_io.h"

namespace loudmill::mp4 {

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, BasicDrcCoefficientsBox> box) {
  io.FullBox();
  io.Reserved(4);
  io.Field("DRC_location", 5, box.location);
  io.Field("DRC_characteristic", 7, box.characteristic);
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DrcCurve> curve) {
  io.Reserved(7);
  if (io.Derived("characteristic_format", 1, !curve.nodes.empty()) == 0) {
    io.Reserved(1);
    io.Field("bs_gain", 6, curve.gain_code);
    io.Field("bs_io_ratio", 4, curve.io_ratio_code);
    io.Field("bs_exp", 4, curve.exponent_code);
    io.Field("flip_sign", 1, curve.flips_sign);
    return;
  }
  io.Reserved(6);
  const uint64_t count =
      io.Derived("bs_char_node_count", 2, curve.nodes.size() - 1) + 1;
  io.Items("the node count", count, curve.nodes, [&](auto& node) {
    io.Reserved(3);
    io.Field("bs_node_level_delta", 5, node.level_delta_code);
    io.Field("bs_node_gain", 8, node.gain_code);
  });
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, ShapeFilterBlock> block) {
  io.Reserved(4);
  for (auto& filter : block) io.Present("filter_present", filter);
  for (auto& filter : block) {
    if (!filter) continue;
    io.Reserved(3);
    io.Field("corner_freq_index", 3, filter->corner_index);
    io.Field("filter_strength_index", 2, filter->strength_index);
  }
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DrcBand> band, uint8_t version) {
  if (version >= 1) {
    io.Field("bs_index", 6, band.sequence_index);
    io.Field("DRC_characteristic_present", 1, band.has_characteristic);
    io.Field("DRC_characteristic_format_is_CICP", 1,
             band.characteristic_is_cicp);
    if (!band.has_characteristic) return;
  }
  if (version == 0 || band.characteristic_is_cicp) {
    io.Reserved(1);
    io.Field("DRC_characteristic", 7, band.characteristic);
  } else {
    io.Field("DRC_characteristic_left_index", 4, band.left_curve_index);
    io.Field("DRC_characteristic_right_index", 4, band.right_curve_index);
  }
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DrcGainSet> set, uint8_t version) {
  io.Reserved(2);
  io.Field("gain_coding_profile", 2, set.coding_profile);
  io.Field("gain_interpolation_type", 1, set.is_linear);
  io.Field("full_frame", 1, set.is_full_frame);
  io.Field("time_alignment", 1, set.time_alignment);
  if (io.Present("time_delta_min_present", set.time_delta_min_minus_1)) {
    io.Reserved(5);
    io.Field("bs_time_delta_min", 11, *set.time_delta_min_minus_1);
  }
  if (set.coding_profile == DrcGainSet::kConstantProfile) return;
  io.Reserved(3);
  const uint64_t band_count = io.Derived("band_count", 4, set.bands.size());
  io.Field("drc_band_type", 1, set.has_crossovers);
  io.Items("band_count", band_count, set.bands,
           [&](auto& band) { Describe(io, band, version); });
  io.Items("the border count", std::max<uint64_t>(band_count, 1) - 1,
           set.borders, [&](auto& border) {
             io.Reserved(set.has_crossovers ? 4 : 6);
             io.Field("the band border", set.has_crossovers ? 4 : 10, border);
           });
}

template <BoxIo Io>
void DescribeCurvesAndShapes(Io& io, BoxRef<Io, DrcCoefficientsBox> box) {
  const auto flag = [&](absl::string_view name, const auto& items) {
    return io.Derived(name, 1, !items.empty()) != 0;
  };
  const auto list = [&](absl::string_view count_name, auto& items) {
    io.Reserved(4);
    io.List(count_name, 4, items, [&](auto& item) { Describe(io, item); });
  };
  io.Reserved(5);
  const bool has_left = flag("characteristic_left_present", box.left_curves);
  const bool has_right = flag("characteristic_right_present", box.right_curves);
  const bool has_shapes = flag("shape_filters_present", box.shape_filters);
  if (has_left) list("characteristic_left_count", box.left_curves);
  if (has_right) list("characteristic_right_count", box.right_curves);
  if (has_shapes) list("shape_filter_count", box.shape_filters);
}

template <BoxIo Io>
void Describe(Io& io, BoxRef<Io, DrcCoefficientsBox> box) {
  io.FullBox(box.version, 1);
  io.Reserved(2);
  io.Field("DRC_location", 5, box.location);
  if (io.Present("drc_frame_size_present", box.frame_size_minus_1)) {
    io.Reserved(1);
    io.Field("bs_drc_frame_size", 15, *box.frame_size_minus_1);
  }
  if (box.version >= 1) DescribeCurvesAndShapes(io, box);
  io.Reserved(1);
  io.Field("delay_mode", 1, box.is_low_delay);
  if (box.version >= 1) {
    io.Reserved(2);
    io.Field("gain_sequence_count", 6, box.sequence_count);
  }
  io.List("gain_set_count", 6, box.gain_sets,
          [&](auto& set) { Describe(io, set, box.version); });
}

absl::StatusOr<BasicDrcCoefficientsBox> ParseBasicDrcCoefficientsBox(
    const Box& udc1) {
  return ParseBox<BasicDrcCoefficientsBox>(udc1);
}

absl::StatusOr<Bytes> WriteBasicDrcCoefficientsBox(
    const BasicDrcCoefficientsBox& box) {
  return WriteBox("udc1", box);
}

absl::StatusOr<DrcCoefficientsBox> ParseDrcCoefficientsBox(const Box& udc2) {
  return ParseBox<DrcCoefficientsBox>(udc2);
}

absl::StatusOr<Bytes> WriteDrcCoefficientsBox(const DrcCoefficientsBox& box) {
  return WriteBox("udc2", box);
}

}  // namespace loudmill::mp4
