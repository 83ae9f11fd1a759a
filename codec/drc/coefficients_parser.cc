#include "codec/drc/coefficients_parser.h"

#include "absl/strings/str_cat.h"

namespace loudmill::drc {
namespace {

std::vector<Curve> ReadCurves(BitReader& bits) {
  std::vector<Curve> curves(ReadOptional(bits, 4).value_or(0));
  for (Curve& curve : curves) {
    curve.nodes.resize(ReadOptional(bits, 2, 1).value_or(0));
    for (Curve::Node& node : curve.nodes) {
      node.level_delta_code = bits.Read(5);
      node.gain_code = bits.Read(8);
    }
    if (!curve.nodes.empty()) continue;
    curve.gain_code = bits.Read(6);
    curve.io_ratio_code = bits.Read(4);
    curve.exponent_code = bits.Read(4);
    curve.flip_sign = bits.ReadFlag();
  }
  return curves;
}

std::vector<ShapeFilterBlock> ReadShapeFilters(BitReader& bits) {
  std::vector<ShapeFilterBlock> blocks(ReadOptional(bits, 4).value_or(0));
  for (ShapeFilterBlock& block : blocks) {
    for (auto* filter : {&block.low_cut, &block.low_boost, &block.high_cut,
                         &block.high_boost}) {
      if (const auto codes = ReadOptional(bits, 3 + 2)) {
        *filter = {.corner_index = *codes >> 2, .strength_index = *codes & 3};
      }
    }
  }
  return blocks;
}

void ReadCharacteristic(int version, BitReader& bits, Band& band) {
  if (version == 0) {
    if (const int code = bits.Read(7)) band.characteristic = code;
  } else if (bits.ReadFlag()) {
    band.characteristic = ReadOptional(bits, 7);
    if (band.characteristic) return;
    band.left_curve = bits.Read(4);
    band.right_curve = bits.Read(4);
  }
}

// Bands take consecutive gain sequences unless they say otherwise.
GainSet ReadGainSet(int version, BitReader& bits, int& next_sequence) {
  GainSet set;
  set.profile = static_cast<GainProfile>(bits.Read(2));
  set.is_linear = bits.ReadFlag();
  set.full_frame = bits.ReadFlag();
  set.time_alignment = bits.ReadFlag();
  set.delta_t_min_frames = ReadOptional(bits, 11, 1);
  if (set.profile == GainProfile::kConstant) {
    set.bands = {{.sequence_index = next_sequence++}};
    return set;
  }
  set.bands.resize(bits.Read(4));
  if (set.bands.size() > 1) set.has_crossovers = bits.ReadFlag();
  for (Band& band : set.bands) {
    if (version > 0) {
      next_sequence = ReadOptional(bits, 6).value_or(next_sequence);
    }
    band.sequence_index = next_sequence++;
    ReadCharacteristic(version, bits, band);
  }
  for (size_t i = 1; i < set.bands.size(); ++i) {
    set.bands[i].border = bits.Read(set.has_crossovers ? 4 : 10);
  }
  return set;
}

}  // namespace

std::optional<int> ReadOptional(BitReader& bits, int count, int offset) {
  if (!bits.ReadFlag()) return std::nullopt;
  return static_cast<int>(bits.Read(count)) + offset;
}

absl::StatusOr<Coefficients> ReadCoefficients(int version, BitReader& bits) {
  Coefficients coefficients = {.version = version};
  coefficients.location = bits.Read(4);
  coefficients.frame_length = ReadOptional(bits, 15, 1);
  if (version > 0) {
    coefficients.left_curves = ReadCurves(bits);
    coefficients.right_curves = ReadCurves(bits);
    coefficients.shape_filters = ReadShapeFilters(bits);
    coefficients.sequence_count = bits.Read(6);
  }
  coefficients.gain_sets.resize(bits.Read(6));
  int next_sequence = 0;
  for (GainSet& set : coefficients.gain_sets) {
    set = ReadGainSet(version, bits, next_sequence);
    if (version == 0) coefficients.sequence_count = next_sequence;
    if (set.bands.empty()) {
      return absl::InvalidArgumentError("a gain set has no bands");
    }
    for (const Band& band : set.bands) {
      if (band.sequence_index < coefficients.sequence_count) continue;
      return absl::InvalidArgumentError(
          absl::StrCat("a band uses gain sequence ", band.sequence_index,
                       " of only ", coefficients.sequence_count));
    }
  }
  return coefficients;
}

}  // namespace loudmill::drc
