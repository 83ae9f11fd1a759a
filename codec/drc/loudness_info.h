// ISO/IEC 23003-4, loudnessInfoSet().

#ifndef CODEC_DRC_LOUDNESS_INFO_H_
#define CODEC_DRC_LOUDNESS_INFO_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/notes.h"
#include "codec/drc/method.h"

namespace loudmill::drc {

inline constexpr int kBaseLayoutId = 0;
inline constexpr int kAnyDownmixId = 0x7F;
inline constexpr int kNoDrcSetId = 0;
inline constexpr int kAnyDrcSetId = 0x3F;

struct LoudnessValue {
  Method method = Method::kOther;
  double value = 0;  // LUFS, LU, dB SPL or a room type, as the method has it.
  int system = 0;    // measurementSystem.
  int reliability = 0;
};

// What holds for the signal after one DRC set and downmix.
struct LoudnessInfo {
  int drc_set_id = kNoDrcSetId;
  int eq_set_id = 0;
  int downmix_id = kBaseLayoutId;
  std::optional<double> sample_peak_dbfs = {};
  std::optional<double> true_peak_dbtp = {};
  std::vector<LoudnessValue> measurements = {};

  // Of several measurements by one method, the one that a player trusts most.
  std::optional<double> Value(Method method) const;
  DeclaredLoudness Values() const;
};

struct LoudnessInfoSet {
  std::vector<LoudnessInfo> track;
  std::vector<LoudnessInfo> album;
};

absl::StatusOr<LoudnessInfoSet> ParseLoudnessInfoSet(
    std::span<const uint8_t> bytes);

// What `set` says of the plain signal, if anything.
std::optional<DeclaredLoudness> DeclaredBy(const LoudnessInfoSet& set);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_LOUDNESS_INFO_H_
