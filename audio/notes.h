// What containers and decoders have to say about a stream, besides its audio.

#ifndef AUDIO_NOTES_H_
#define AUDIO_NOTES_H_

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

// What a file's own metadata says of its plain signal (no DRC, no downmix).
struct DeclaredLoudness {
  std::string source;  // "loudnessInfo", "ludt", "bext", "dialnorm".
  std::optional<double> programme_lufs = {};
  std::optional<double> anchor_lufs = {};
  std::optional<double> range_lu = {};
  std::optional<double> max_momentary_lufs = {};
  std::optional<double> max_short_term_lufs = {};
  std::optional<double> true_peak_dbtp = {};
  std::optional<double> sample_peak_dbfs = {};
};

struct StreamNotes {
  std::vector<Property> properties;
  std::vector<std::string> tools;  // Coding tools in use: "TNS", "BGMC".
  std::vector<DeclaredLoudness> declared_loudness;
  std::vector<std::string> warnings;  // Assumptions made and faults survived.
};

}  // namespace loudmill

#endif  // AUDIO_NOTES_H_
