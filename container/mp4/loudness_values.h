// Measured values as loudness boxes, and back.

#ifndef CONTAINER_MP4_LOUDNESS_VALUES_H_
#define CONTAINER_MP4_LOUDNESS_VALUES_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/notes.h"
#include "container/mp4/loudness_box.h"

namespace loudmill::mp4 {

using loudmill::RoomType;

// What is known of one signal. A value that is absent, NaN or infinite is
// undefined and stays out of the box.
struct LoudnessValues {
  SignalId signal = {};
  std::optional<double> programme_lufs = {};
  std::optional<double> anchor_lufs = {};      // Dialogue.
  std::optional<double> range_high_lufs = {};  // The top of the range.
  std::optional<double> max_momentary_lufs = {};
  std::optional<double> max_short_term_lufs = {};
  std::optional<double> range_lu = {};
  std::optional<double> short_term_lufs = {};  // Now, in a live stream.
  std::optional<double> true_peak_dbtp = {};
  std::optional<double> sample_peak_dbfs = {};
  // The user's word, not measurements.
  std::optional<double> mixing_level_db_spl = {};
  std::optional<RoomType> room_type = {};
};

// Each value becomes its nearest code. One outside its field's range is
// clamped, and adds a line to `warnings`.
LoudnessEntry EncodeLoudness(const LoudnessValues& values,
                             std::vector<std::string>& warnings);

// A whole 'ludt' with one version 1 'tlou', which has an entry for each of
// `signals`: 63 at most, the plain signal first.
absl::StatusOr<Bytes> MakeLoudnessBox(std::span<const LoudnessValues> signals,
                                      std::vector<std::string>& warnings);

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

#endif  // CONTAINER_MP4_LOUDNESS_VALUES_H_
