// What a stream says of its adverts, whatever its container.

#ifndef AUDIO_CUE_H_
#define AUDIO_CUE_H_

#include <optional>
#include <string>

namespace loudmill {

struct Cue {
  enum class Kind { kStart, kEnd, kCancel };
  enum class Level { kBreak, kAdvert };  // A break may hold several adverts.

  Kind kind = Kind::kStart;
  Level level = Level::kBreak;
  // Pairs a start with its end, its repeats and its cancellation. May be empty.
  std::string id = {};
  // On the clock of Packet::time. Absent: the packet that it comes with.
  std::optional<double> clock_seconds = {};
  double delay_seconds = 0;  // Added to either.
  std::optional<double> duration_seconds = {};
  std::string name = {};
  std::string ad_id = {};
};

// A cue with its place in programme time, which is mostly still to come.
struct PlacedCue {
  double seconds = 0;
  Cue cue = {};
};

}  // namespace loudmill

#endif  // AUDIO_CUE_H_
