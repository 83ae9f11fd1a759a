// 'udi1' and 'udi2' (ISO/IEC 23003-4): the DRC sets that a track offers.

#ifndef CONTAINER_MP4_DRC_INSTRUCTIONS_BOX_H_
#define CONTAINER_MP4_DRC_INSTRUCTIONS_BOX_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

// What a DRC set is for. All of a 'udi1', and the head of a set in 'udi2'.
struct DrcPurpose {
  struct TargetRange {
    static constexpr int kCodeOfZeroLufs = 63;

    uint8_t upper_code = 0;
    uint8_t lower_code = 0;

    bool operator==(const TargetRange&) const = default;
  };

  uint8_t id = 0;
  int8_t location = 0;
  // One to eight. Version 1 may have none, which means the base layout.
  std::vector<uint8_t> downmix_ids = {0};
  uint16_t effects = 0;                           // A mask.
  std::optional<uint8_t> limiter_peak_code = {};  // -1/8 dBFS each.
  std::optional<TargetRange> target_range = {};
  // Version 1.
  uint8_t complexity_level = 0;
  bool applies_to_downmix = false;

  bool is_ducking() const {
    constexpr uint16_t kDuckOtherOrSelf = 0x400 | 0x800;
    return (effects & kDuckOtherOrSelf) != 0;
  }
  bool operator==(const DrcPurpose&) const = default;
};

struct GainModifier {
  std::optional<uint8_t> scaling_codes = {};  // Attenuation, amplification.
  std::optional<uint8_t> offset_code = {};    // A sign and five bits.
  // Version 1.
  std::optional<uint8_t> left_curve_index = {};
  std::optional<uint8_t> right_curve_index = {};

  bool operator==(const GainModifier&) const = default;
};

struct DrcChannelGroup {
  uint8_t gain_set_number = 0;                       // From 1; 0 for none.
  std::optional<uint8_t> ducking_scaling_code = {};  // In a ducking set.
  // In any other set: one in version 0, and one a band in version 1.
  std::vector<GainModifier> modifiers = {};
  std::optional<uint8_t> shape_filter_index = {};  // Version 1, with one band.

  bool operator==(const DrcChannelGroup&) const = default;
};

struct DrcSet {
  DrcPurpose purpose = {};
  bool requires_eq = false;  // Version 1.
  uint8_t depends_on_set = 0;
  bool no_independent_use = false;
  std::vector<uint8_t> group_of_channel = {};  // From 1; 0: untouched.
  std::vector<DrcChannelGroup> groups = {};

  // The number of the group equal to `group`, which is added if it is new.
  uint8_t GroupNumber(const DrcChannelGroup& group);

  // For each channel, its group's `gain_set_number`, or 0.
  std::vector<uint8_t> GainSetNumbers() const;

  bool operator==(const DrcSet&) const = default;
};

// 'udi2'
struct DrcInstructionsBox {
  uint8_t version = 0;  // Version 0 holds exactly one set.
  std::vector<DrcSet> sets = {};

  bool operator==(const DrcInstructionsBox&) const = default;
};

absl::StatusOr<DrcPurpose> ParseBasicDrcInstructionsBox(const Box& udi1);
absl::StatusOr<Bytes> WriteBasicDrcInstructionsBox(const DrcPurpose& purpose);

absl::StatusOr<DrcInstructionsBox> ParseDrcInstructionsBox(const Box& udi2);
absl::StatusOr<Bytes> WriteDrcInstructionsBox(const DrcInstructionsBox& box);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_DRC_INSTRUCTIONS_BOX_H_
