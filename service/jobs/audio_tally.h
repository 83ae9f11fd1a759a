#ifndef SERVICE_JOBS_AUDIO_TALLY_H_
#define SERVICE_JOBS_AUDIO_TALLY_H_

#include <cstdint>
#include <string>
#include <vector>

#include "audio/block.h"

namespace loudmill {
namespace v1 {
class Audio;
}  // namespace v1

// Fills in all of `audio` but its length.
void DescribeFormat(const std::string& codec_name, const AudioFormat& format,
                    v1::Audio& audio);

void DescribeLength(uint64_t frames, double seconds, v1::Audio& audio);

// Counts the audio that goes by, and notes where its rate or layout changes.
class AudioTally {
 public:
  // `start_seconds` is the time of the first block, for those notes.
  explicit AudioTally(double start_seconds = 0)
      : start_seconds_(start_seconds) {}

  void Add(const AudioBlock& block);

  uint64_t frames() const { return frames_; }
  double seconds() const;

  // Fills in the length and the changes.
  void Describe(v1::Audio& audio) const;
  std::vector<std::string> Warnings() const;

 private:
  struct Change {
    double time_seconds;
    AudioFormat format;
  };

  double start_seconds_;
  ChannelLayout layout_;
  std::vector<Change> changes_;  // The first ones.
  uint64_t change_count_ = 0;
  uint64_t frames_ = 0;
  // The latest run at one rate, and the time before it.
  uint32_t rate_hz_ = 1;
  uint64_t run_frames_ = 0;
  double earlier_seconds_ = 0;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_AUDIO_TALLY_H_
