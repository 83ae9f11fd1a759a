// Metadata that may change from one block to the next.

#ifndef AUDIO_METADATA_H_
#define AUDIO_METADATA_H_

#include <optional>

namespace loudmill {

// The gains with which a receiver mixes down to stereo (Lo/Ro): ATSC A/52, 7.8.
// Minus infinity leaves the channel out.
struct MixLevels {
  double centre_db = -3;
  double surround_db = -3;
  std::optional<double> lfe_db = {};  // Absent: left out.

  bool operator==(const MixLevels&) const = default;
};

struct StreamMetadata {
  // The loudness that a receiver takes the audio to have: dialnorm in AC-3 and
  // E-AC-3, the programme loudness in xHE-AAC and broadcast AAC.
  std::optional<double> dialnorm_lufs = {};
  std::optional<MixLevels> mix_levels = {};
  // Of the second channel, where two are independent programmes.
  std::optional<double> second_dialnorm_lufs = {};

  bool operator==(const StreamMetadata&) const = default;
};

}  // namespace loudmill

#endif  // AUDIO_METADATA_H_
