// What containers and decoders have to say about a stream, besides its audio.

#ifndef AUDIO_NOTES_H_
#define AUDIO_NOTES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace loudmill {

// A fact that `inspect` shows: {"frame_length", "1024"}.
struct Property {
  std::string name;  // snake_case.
  std::string value;

  bool operator==(const Property&) const = default;
};

// The room that a programme was mixed in: ISO/IEC 23003-4, methodDefinition 8.
enum class RoomType : uint8_t { kNotIndicated, kLarge, kSmall };

// What metadata says of one signal, whether a file has it or is to be given it.
// In a stream's notes that is the plain signal: no DRC, no downmix.
struct DeclaredLoudness {
  std::string source = {};  // "loudnessInfo", "ludt", "bext", "dialnorm".
  std::optional<double> programme_lufs = {};
  std::optional<double> anchor_lufs = {};
  std::optional<double> range_lu = {};
  std::optional<double> max_momentary_lufs = {};
  std::optional<double> max_short_term_lufs = {};
  std::optional<double> true_peak_dbtp = {};
  std::optional<double> sample_peak_dbfs = {};
  std::optional<double> range_high_lufs = {};  // The top of the range.
  std::optional<double> short_term_lufs = {};  // Now, in a live stream.
  // The mixer's word, not measurements.
  std::optional<double> mixing_level_db_spl = {};
  std::optional<RoomType> room_type = {};
};

struct StreamNotes {
  std::vector<Property> properties;
  std::vector<std::string> tools;  // Coding tools in use: "TNS", "BGMC".
  std::vector<DeclaredLoudness> declared_loudness;
  std::vector<std::string> warnings;  // Assumptions made and faults survived.
};

}  // namespace loudmill

#endif  // AUDIO_NOTES_H_
