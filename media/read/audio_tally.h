#ifndef MEDIA_READ_AUDIO_TALLY_H_
#define MEDIA_READ_AUDIO_TALLY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/figures.h"
#include "audio/block.h"

namespace loudmill {

struct FormatChange {
  double time_seconds;
  AudioFormat format;
};

// What was decoded.
struct AudioDescription {
  std::string codec = {};
  AudioFormat format = {};              // At the start.
  std::optional<uint64_t> frames = {};  // Absent while the length is unknown.
  double duration_seconds = 0;
  // Counted from 1; empty if the file has only one.
  std::vector<uint32_t> tracks = {};
  std::vector<FormatChange> changes = {};  // The first ones.
  std::vector<TimeRange> gaps = {};        // Likewise.
  // What two joined files both hold, and was taken from the earlier.
  std::vector<TimeRange> overlaps = {};
  std::string language = {};
  // Of a multiplex.
  std::optional<uint32_t> service_number = {};
  std::string service_name = {};
};

// Counts the audio that goes by, and notes where its rate or layout changes.
class AudioTally {
 public:
  // `start_seconds` is the time of the first block, for those notes.
  explicit AudioTally(double start_seconds = 0)
      : start_seconds_(start_seconds) {}

  void Add(const AudioBlock& block);

  uint64_t frames() const { return frames_; }
  double seconds() const;

  // `audio` with its length and its changes.
  AudioDescription Completed(AudioDescription audio) const;
  std::vector<std::string> Warnings() const;

 private:
  double start_seconds_;
  ChannelLayout layout_;
  std::vector<FormatChange> changes_;  // The first ones.
  uint64_t change_count_ = 0;
  uint64_t frames_ = 0;
  // The latest run at one rate, and the time before it.
  uint32_t rate_hz_ = 1;
  uint64_t run_frames_ = 0;
  double earlier_seconds_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_READ_AUDIO_TALLY_H_
