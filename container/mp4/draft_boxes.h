// The boxes of MPEG working draft N13955, which came before the published ones
// and is not compatible with them. The draft's channel layout, downmix and DRC
// coefficient boxes are missing: our copy gives neither syntax nor type codes.

#ifndef CONTAINER_MP4_DRAFT_BOXES_H_
#define CONTAINER_MP4_DRAFT_BOXES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"
#include "container/mp4/drc_instructions_box.h"
#include "container/mp4/loudness_box.h"

namespace loudmill::mp4 {

// A 'loud', or an 'alou' inside 'linf'. All codes are the draft's own.
struct DraftLoudness {
  static constexpr uint16_t kUnknownPeak = 0xFFFF;

  struct Measurement {
    uint8_t method = 0;
    uint8_t value_code = 0;
    uint8_t system = 0;
    Reliability reliability = Reliability::kUnknown;

    bool operator==(const Measurement&) const = default;
  };

  uint8_t downmix_id = 0;  // 0xFF: any.
  uint8_t drc_set_id = 0;
  // The draft declares a signed integer but gives a formula for a sign and a
  // magnitude in 1/256 dB. We follow the formula.
  uint16_t true_peak_code = kUnknownPeak;
  std::vector<Measurement> measurements = {};

  bool operator==(const DraftLoudness&) const = default;
};

// 'linf'
struct DraftLoudnessBox {
  std::vector<DraftLoudness> track = {};
  std::vector<DraftLoudness> album = {};

  bool operator==(const DraftLoudnessBox&) const = default;
};

// 'drci'
struct DraftDrcBox {
  uint8_t drc_set_id = 0;
  uint8_t downmix_id = 0;
  uint8_t headroom = 0;  // The draft never gives it a meaning.
  uint32_t effects = 0;
  uint8_t depends_on_set = 0;  // Stored only with a downmix.
  int8_t location = 0;
  std::vector<uint8_t> sequence_of_channel = {};  // From 1; 0: untouched.

  bool operator==(const DraftDrcBox&) const = default;
};

absl::StatusOr<DraftLoudnessBox> ParseDraftLoudnessBox(const Box& linf);
absl::StatusOr<Bytes> WriteDraftLoudnessBox(const DraftLoudnessBox& box);

absl::StatusOr<DraftDrcBox> ParseDraftDrcBox(const Box& drci);
absl::StatusOr<Bytes> WriteDraftDrcBox(const DraftDrcBox& box);

// Each form in terms of the other, less what that has no field or code for.
DraftLoudnessBox ToDraft(const LoudnessBox& published);
LoudnessBox FromDraft(const DraftLoudnessBox& draft);
DraftDrcBox ToDraft(const DrcSet& published);
DrcSet FromDraft(const DraftDrcBox& draft);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_DRAFT_BOXES_H_
