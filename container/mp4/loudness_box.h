// 'ludt' and its children 'tlou' and 'alou' (ISO/IEC 14496-12, 12.2.7), field
// for field, and their codes as decibels and back.

#ifndef CONTAINER_MP4_LOUDNESS_BOX_H_
#define CONTAINER_MP4_LOUDNESS_BOX_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/notes.h"
#include "codec/drc/method.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

// Files may hold values that these enumerations do not name.
using LoudnessMethod = drc::Method;

enum class MeasurementSystem : uint8_t {
  kUnknown,
  kEbuR128,
  kBs1770,
  kBs1770Preprocessed,
  kUser,
  kExpertPanel,
  kBs1771,
};

enum class Reliability : uint8_t { kUnknown, kUnverified, kCeiling, kAccurate };

struct LoudnessMeasurement {
  LoudnessMethod method = LoudnessMethod::kOther;
  uint8_t value_code = 0;
  MeasurementSystem system = MeasurementSystem::kUnknown;
  Reliability reliability = Reliability::kUnknown;

  bool operator==(const LoudnessMeasurement&) const = default;
};

// The signal that an entry describes. All 0 is the plain one.
struct SignalId {
  static constexpr uint8_t kAnyDownmix = 0x7F;
  static constexpr uint8_t kAnyDrcSet = 0x3F;

  uint8_t downmix_id = 0;
  uint8_t drc_set_id = 0;
  uint8_t eq_set_id = 0;  // Version 1 only.

  bool operator==(const SignalId&) const = default;
};

struct LoudnessEntry {
  SignalId signal = {};
  uint16_t sample_peak_code = 0;  // 0: absent.
  uint16_t true_peak_code = 0;    // 0: absent.
  MeasurementSystem true_peak_system = MeasurementSystem::kUnknown;
  Reliability true_peak_reliability = Reliability::kUnknown;
  std::vector<LoudnessMeasurement> measurements = {};

  bool operator==(const LoudnessEntry&) const = default;
};

// A 'tlou' or an 'alou'.
struct LoudnessBaseBox {
  static constexpr size_t kMaxEntries = 63;

  uint8_t version = 1;  // Version 0 holds exactly one entry.
  std::vector<LoudnessEntry> entries = {};

  bool operator==(const LoudnessBaseBox&) const = default;
};

// A 'ludt'.
struct LoudnessBox {
  std::vector<LoudnessBaseBox> track = {};
  std::vector<LoudnessBaseBox> album = {};

  bool operator==(const LoudnessBox&) const = default;
};

absl::StatusOr<LoudnessBox> ParseLoudnessBox(const Box& ludt);

// The whole 'ludt', header included.
absl::StatusOr<Bytes> WriteLoudnessBox(const LoudnessBox& box);

// Each value becomes its nearest code. One that is NaN or infinite stays out.
// One outside its field's range is clamped, and adds a line to `warnings`.
LoudnessEntry EncodeLoudness(const DeclaredLoudness& values,
                             std::vector<std::string>& warnings,
                             SignalId signal = {});

// Gives `fresh`, which has one 'tlou' of version 1, what only `earlier` knows:
// the mixing level and the room type and, if their programme loudness agrees so
// that they are not stale, the anchor loudness, other signals and the album.
void Inherit(const LoudnessBox& earlier, LoudnessBox& fresh);

// The same entries in version 0, which takes a box for each.
LoudnessBox InVersion0(const LoudnessBox& box);

// In the method's own unit: LUFS, LU, dB SPL, or the number of a RoomType.
// Absent for a method that the standard does not define.
std::optional<double> MeasurementValue(const LoudnessMeasurement& measurement);

// In dB from full scale.
std::optional<double> PeakValue(uint16_t peak_code);
// The nearest code, clamped.
uint16_t PeakCode(double db);

// What `box` says of the track's plain signal, if anything.
std::optional<DeclaredLoudness> DeclaredBy(const LoudnessBox& box);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_LOUDNESS_BOX_H_
