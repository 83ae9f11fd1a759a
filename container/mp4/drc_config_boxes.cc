#include "container/mp4/drc_config_boxes.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "audio/status.h"
#include "container/mp4/downmix_box.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/drc_coefficients_box.h"
#include "container/mp4/drc_instructions_box.h"

namespace loudmill::mp4 {
namespace {

// Every code was read from a field of at most eight bits.
uint8_t Code(int code) { return static_cast<uint8_t>(code); }

std::optional<uint8_t> Code(const std::optional<int>& code) {
  if (!code) return std::nullopt;
  return Code(*code);
}

std::optional<uint16_t> LessOne(const std::optional<int>& count) {
  if (!count) return std::nullopt;
  return *count - 1;
}

DownmixEntry Convert(const drc::Downmix& downmix) {
  return {.target_layout = Code(downmix.target_layout),
          .target_channel_count = Code(downmix.target_channels),
          .in_stream = downmix.coefficient_codes.empty(),
          .id = Code(downmix.id),
          .offset_code = Code(downmix.offset_code),
          .coefficient_codes = downmix.coefficient_codes};
}

DrcCurve Convert(const drc::Curve& curve) {
  DrcCurve box = {Code(curve.gain_code), Code(curve.io_ratio_code),
                  Code(curve.exponent_code), curve.flip_sign};
  for (const drc::Curve::Node& node : curve.nodes) {
    box.nodes.push_back({Code(node.level_delta_code), Code(node.gain_code)});
  }
  return box;
}

ShapeFilterBlock Convert(const drc::ShapeFilterBlock& block) {
  const auto filter = [](const auto& codes) -> std::optional<ShapeFilter> {
    if (!codes) return std::nullopt;
    return ShapeFilter{Code(codes->corner_index), Code(codes->strength_index)};
  };
  return {filter(block.low_cut), filter(block.low_boost),
          filter(block.high_cut), filter(block.high_boost)};
}

DrcGainSet Convert(const drc::GainSet& set) {
  DrcGainSet box = {.coding_profile = static_cast<uint8_t>(set.profile),
                    .is_linear = set.is_linear,
                    .is_full_frame = set.full_frame,
                    .time_alignment = set.time_alignment,
                    .time_delta_min_minus_1 = LessOne(set.delta_t_min_frames),
                    .has_crossovers = set.has_crossovers};
  for (const drc::Band& band : set.bands) {
    if (!box.bands.empty()) box.borders.push_back(band.border);
    box.bands.push_back(
        {.characteristic = Code(band.characteristic.value_or(0)),
         .sequence_index = Code(band.sequence_index),
         .has_characteristic = band.characteristic || band.left_curve,
         .characteristic_is_cicp = band.characteristic.has_value(),
         .left_curve_index = Code(band.left_curve.value_or(0)),
         .right_curve_index = Code(band.right_curve.value_or(0))});
  }
  return box;
}

GainModifier Convert(const drc::GainModifier& modifier) {
  GainModifier box = {.offset_code = Code(modifier.offset_code),
                      .left_curve_index = Code(modifier.target_left_curve),
                      .right_curve_index = Code(modifier.target_right_curve)};
  if (const auto& scaling = modifier.scaling) {
    box.scaling_codes =
        scaling->attenuation_code << 4 | scaling->amplification_code;
  }
  return box;
}

template <typename T>
auto ConvertAll(const std::vector<T>& items) {
  std::vector<decltype(Convert(items[0]))> converted;
  converted.reserve(items.size());
  for (const T& item : items) converted.push_back(Convert(item));
  return converted;
}

DrcCoefficientsBox CoefficientsBoxOf(const drc::Coefficients& coefficients) {
  return {.version = Code(coefficients.version),
          .location = static_cast<int8_t>(coefficients.location),
          .frame_size_minus_1 = LessOne(coefficients.frame_length),
          .gain_sets = ConvertAll(coefficients.gain_sets),
          .sequence_count = Code(coefficients.sequence_count),
          .left_curves = ConvertAll(coefficients.left_curves),
          .right_curves = ConvertAll(coefficients.right_curves),
          .shape_filters = ConvertAll(coefficients.shape_filters)};
}

DrcPurpose PurposeOf(const drc::DrcSet& set) {
  constexpr int kZero = DrcPurpose::TargetRange::kCodeOfZeroLufs;
  DrcPurpose purpose = {
      .id = Code(set.id),
      .location = static_cast<int8_t>(set.location),
      .downmix_ids = {set.downmix_ids.begin(), set.downmix_ids.end()},
      .effects = set.effects,
      .limiter_peak_code = Code(set.limiter_peak_code),
      .complexity_level = Code(set.complexity_level),
      .applies_to_downmix = set.applies_to_downmix};
  if (set.version > 0 && !set.applies_to_downmix &&
      set.downmix_ids == std::vector{drc::kBaseLayoutId}) {
    purpose.downmix_ids.clear();
  }
  if (set.target_upper_lufs) {
    purpose.target_range = {
        Code(*set.target_upper_lufs + kZero),
        Code(set.target_lower_lufs.value_or(-kZero) + kZero)};
  }
  return purpose;
}

// In "duck other", drc::DrcSet has the gains on the channels that are ducked.
// The box, like the stream, has them on the channels that cause it.
DrcChannelGroup GroupOf(const drc::DrcSet& set, int index) {
  const bool ducks_others = (set.effects & drc::kDuckOther) != 0;
  if (index == drc::DrcSet::kUntouched) {
    if (!ducks_others || set.groups.empty()) return {};
    return {.gain_set_number = Code(set.groups[0].gain_set_index + 1)};
  }
  const drc::ChannelGroup& group = set.groups[index];
  return {.gain_set_number = Code(ducks_others ? 0 : group.gain_set_index + 1),
          .ducking_scaling_code = Code(group.ducking_scale_code),
          .modifiers = ConvertAll(group.modifiers),
          .shape_filter_index = Code(group.shape_filter_index)};
}

DrcSet SetOf(const drc::DrcSet& set, const drc::Config& config) {
  DrcSet box = {.purpose = PurposeOf(set),
                .requires_eq = set.requires_eq,
                .depends_on_set = Code(set.depends_on_id.value_or(0)),
                .no_independent_use = set.no_independent_use};
  for (const int index : set.channel_groups) {
    const bool is_untouched = index == drc::DrcSet::kUntouched &&
                              (set.effects & drc::kDuckOther) == 0;
    box.group_of_channel.push_back(
        is_untouched ? 0 : box.GroupNumber(GroupOf(set, index)));
  }
  // Ahead of a downmix, the one entry of a set for several layouts stands for
  // all the base channels.
  if (!set.applies_to_downmix && box.group_of_channel.size() == 1) {
    box.group_of_channel.resize(config.base_channels, box.group_of_channel[0]);
  }
  return box;
}

absl::Status Add(const absl::StatusOr<Bytes>& box, Bytes& boxes) {
  if (box.ok()) Append(*box, boxes);
  return box.status();
}

// Version 0 takes a box for each item, and version 1 one for them all.
absl::Status AddDownmixes(const drc::Config& config, Bytes& boxes) {
  const size_t base_channels = config.base_channels;
  DownmixBox shared = {base_channels, 1};
  for (const drc::Downmix& downmix : config.downmixes) {
    if (downmix.version > 0) {
      shared.entries.push_back(Convert(downmix));
    } else {
      RETURN_IF_ERROR(
          Add(WriteDownmixBox({base_channels, 0, {Convert(downmix)}}), boxes));
    }
  }
  if (shared.entries.empty()) return absl::OkStatus();
  return Add(WriteDownmixBox(shared), boxes);
}

absl::Status AddSets(const drc::Config& config, Bytes& boxes) {
  DrcInstructionsBox shared = {1};
  for (const drc::DrcSet& set : config.sets) {
    if (set.version > 0) {
      shared.sets.push_back(SetOf(set, config));
    } else {
      RETURN_IF_ERROR(
          Add(WriteDrcInstructionsBox({0, {SetOf(set, config)}}), boxes));
    }
  }
  if (shared.sets.empty()) return absl::OkStatus();
  return Add(WriteDrcInstructionsBox(shared), boxes);
}

}  // namespace

absl::StatusOr<Bytes> MakeDrcBoxes(const drc::Config& config) {
  if (config.has_parametric_drc ||
      std::any_of(config.sets.begin(), config.sets.end(),
                  [](const drc::DrcSet& set) { return set.requires_eq; })) {
    return absl::UnimplementedError(
        "boxes for parametric DRC and EQ are not supported");
  }
  Bytes boxes;
  RETURN_IF_ERROR(AddDownmixes(config, boxes));
  for (const drc::BasicCoefficients& basic : config.basic_coefficients) {
    RETURN_IF_ERROR(
        Add(WriteBasicDrcCoefficientsBox({static_cast<int8_t>(basic.location),
                                          Code(basic.characteristic)}),
            boxes));
  }
  for (const drc::DrcSet& set : config.basic_sets) {
    RETURN_IF_ERROR(Add(WriteBasicDrcInstructionsBox(PurposeOf(set)), boxes));
  }
  for (const drc::Coefficients& coefficients : config.coefficients) {
    RETURN_IF_ERROR(
        Add(WriteDrcCoefficientsBox(CoefficientsBoxOf(coefficients)), boxes));
  }
  RETURN_IF_ERROR(AddSets(config, boxes));
  return boxes;
}

absl::StatusOr<Bytes> MakeDraftDrcBoxes(const drc::Config& config) {
  Bytes boxes;
  for (const drc::DrcSet& set : config.sets) {
    RETURN_IF_ERROR(Add(WriteDraftDrcBox(ToDraft(SetOf(set, config))), boxes));
  }
  return boxes;
}

}  // namespace loudmill::mp4
