#ifndef SERVICE_JOBS_AUDIO_TALLY_H_
#define SERVICE_JOBS_AUDIO_TALLY_H_

#include <cstdint>
#include <string>

#include "audio/block.h"

namespace loudmill {
namespace v1 {
class Audio;
}  // namespace v1

// Fills in all of `audio` but its length.
void DescribeFormat(const std::string& codec_name, const AudioFormat& format,
                    v1::Audio& audio);

void DescribeLength(uint64_t frames, double seconds, v1::Audio& audio);

// Counts the audio that goes by.
class AudioTally {
 public:
  void Add(const AudioBlock& block);

  uint64_t frames() const { return frames_; }
  double seconds() const;

  // Fills in the length.
  void Describe(v1::Audio& audio) const;

 private:
  uint64_t frames_ = 0;
  // The latest run at one rate, and the time before it.
  uint32_t rate_hz_ = 1;
  uint64_t run_frames_ = 0;
  double earlier_seconds_ = 0;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_AUDIO_TALLY_H_
