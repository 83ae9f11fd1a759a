// ISO/IEC 23003-4, uniDrcConfig() with its version 1 extension. Fields named
// `code` keep their coded form, which the ISOBMFF boxes share.

#ifndef CODEC_DRC_CONFIG_H_
#define CODEC_DRC_CONFIG_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "codec/drc/loudness_info.h"

namespace loudmill::drc {

// The bits of drcSetEffect.
enum Effect : uint16_t {
  kNoEffect = 0,
  kNight = 0x1,
  kNoisy = 0x2,
  kLimited = 0x4,
  kLowLevel = 0x8,
  kDialogue = 0x10,
  kGeneral = 0x20,
  kExpand = 0x40,
  kArtistic = 0x80,
  kClipping = 0x100,
  kFade = 0x200,
  kDuckOther = 0x400,
  kDuckSelf = 0x800,
};
inline constexpr uint16_t kRequestableEffects = 0xFF;
inline constexpr uint16_t kDuckingEffects = kDuckOther | kDuckSelf;

// "night", "low-level": one name for each bit that is set.
std::vector<std::string> EffectNames(uint16_t effects);
std::optional<Effect> EffectFromName(absl::string_view name);

// The drcLocation of gains that travel in the stream's uniDrcGain().
inline constexpr int kInStreamLocation = 1;

// downmixInstructions().
struct Downmix {
  int version = 0;
  int id = 0;
  int target_channels = 0;
  int target_layout = 0;
  int offset_code = 0;  // Version 1.
  // A row of the base channels for each target channel. May be empty.
  std::vector<uint8_t> coefficient_codes = {};
};

// One side of a compressor's characteristic, left (below -31 LUFS) or right.
struct Curve {
  struct Node {
    int level_delta_code = 0;
    int gain_code = 0;
  };
  // A sigmoid, unless there are nodes.
  int gain_code = 0;
  int io_ratio_code = 0;
  int exponent_code = 0;
  bool flip_sign = false;
  std::vector<Node> nodes = {};
};

struct ShapeFilterCodes {
  int corner_index = 0;
  int strength_index = 0;
};

struct ShapeFilterBlock {
  std::optional<ShapeFilterCodes> low_cut, low_boost, high_cut, high_boost;
};

// gainCodingProfile.
enum class GainProfile { kRegular, kFading, kClippingOrDucking, kConstant };

struct Band {
  int sequence_index = 0;
  // The characteristic that made the gains: one of ISO/IEC 23091-3, or two of
  // the stream's curves, counted from 1. Absent if it is not stated.
  std::optional<int> characteristic = {};
  std::optional<int> left_curve = {};
  std::optional<int> right_curve = {};
  // Where the band starts: crossoverFreqIndex or startSubBandIndex.
  int border = 0;
};

struct GainSet {
  GainProfile profile = GainProfile::kRegular;
  bool is_linear = false;  // gainInterpolationType; else splines.
  bool full_frame = false;
  bool time_alignment = false;
  std::optional<int> delta_t_min_frames = {};
  bool has_crossovers = false;  // drcBandType; else sub-band borders.
  std::vector<Band> bands = {};
};

// drcCoefficientsUniDrc().
struct Coefficients {
  int version = 0;
  int location = kInStreamLocation;
  std::optional<int> frame_length = {};
  std::vector<Curve> left_curves = {};
  std::vector<Curve> right_curves = {};
  std::vector<ShapeFilterBlock> shape_filters = {};
  int sequence_count = 0;
  std::vector<GainSet> gain_sets = {};
};

struct GainModifier {
  struct Scaling {
    int attenuation_code = 8;  // In eighths.
    int amplification_code = 8;
  };
  std::optional<int> target_left_curve = {};
  std::optional<int> target_right_curve = {};
  std::optional<Scaling> scaling = {};
  std::optional<int> offset_code = {};  // A sign bit and five of magnitude.
};

// The channels that share a gain set.
struct ChannelGroup {
  int gain_set_index = 0;
  // One for each band in version 1, one for all in version 0, none in ducking.
  std::vector<GainModifier> modifiers = {};
  std::optional<int> shape_filter_index = {};  // Counted from 1.
  std::optional<int> ducking_scale_code = {};  // A sign bit and three more.
};

// drcInstructionsUniDrc().
struct DrcSet {
  static constexpr int kUntouched = -1;

  int version = 0;
  int id = 0;
  int complexity_level = 0;  // Version 1.
  int location = kInStreamLocation;
  std::vector<int> downmix_ids = {kBaseLayoutId};
  bool applies_to_downmix = false;
  uint16_t effects = kNoEffect;
  std::optional<int> limiter_peak_code = {};  // Eighths of a dB below 0 dBFS.
  // The target loudness that the set is made for: above the lower, up to the
  // upper.
  std::optional<int> target_upper_lufs = {};
  std::optional<int> target_lower_lufs = {};
  std::optional<int> depends_on_id = {};
  bool no_independent_use = false;
  bool requires_eq = false;
  // Each channel's index into `groups`, or kUntouched. A set for several
  // layouts has one entry, which holds for every channel.
  std::vector<int> channel_groups = {};
  std::vector<ChannelGroup> groups = {};

  bool is_ducking() const { return (effects & kDuckingEffects) != 0; }
  bool is_for_several_layouts() const {
    return downmix_ids.size() > 1 || downmix_ids[0] == kAnyDownmixId;
  }
  std::optional<double> limiter_peak_dbfs() const {
    if (!limiter_peak_code) return std::nullopt;
    return -*limiter_peak_code / 8.0;
  }
};

// drcCoefficientsBasic(), which describes gains that are not MPEG-D DRC's own.
struct BasicCoefficients {
  int location = 0;
  int characteristic = 0;
};

struct Config {
  std::optional<uint32_t> sample_rate_hz = {};
  int base_channels = 0;
  std::optional<int> defined_layout = {};  // If 0, the positions follow.
  std::vector<uint8_t> speaker_positions = {};
  std::vector<BasicCoefficients> basic_coefficients = {};
  std::vector<DrcSet> basic_sets = {};  // Filled in up to the target loudness.
  std::vector<Downmix> downmixes = {};
  std::vector<Coefficients> coefficients = {};
  std::vector<DrcSet> sets = {};
  bool has_parametric_drc = false;

  // Null if there is none. Version 1 coefficients win over version 0.
  const Coefficients* FindCoefficients(int location) const;
  const Downmix* FindDownmix(int id) const;
  const DrcSet* FindSet(int id) const;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_CONFIG_H_
