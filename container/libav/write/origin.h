#ifndef CONTAINER_LIBAV_WRITE_ORIGIN_H_
#define CONTAINER_LIBAV_WRITE_ORIGIN_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/libav/input.h"
#include "container/libav/write/timeline.h"

namespace loudmill::libav {

// The file that an output is made from, as the source of all but the new audio.
class Origin {
 public:
  struct Options {
    size_t audio_index = 0;  // Of the track that is replaced, among the audio.
    bool keeps_other_audio = true;
    // False for an excerpt, with which tracks and chapters would not line up.
    bool keeps_timeline = true;
    bool keeps_level = true;  // Else ReplayGain and its like are stale.
  };
  struct Tag {
    std::string key;
    std::string value;
  };

  // Null if libavformat cannot read the file.
  static absl::StatusOr<std::unique_ptr<Origin>> Open(ByteSource& source,
                                                      const Options& options);

  Input& input() { return *input_; }
  Timeline& timeline() { return timeline_; }
  const Options& options() const { return options_; }
  const AVStream& replaced() const { return *replaced_; }

  // In AV_TIME_BASE: where the earliest track starts, and the replaced one.
  int64_t start_time() const;
  int64_t audio_start_time() const;

  // The tags that still hold for the output, and for its new track.
  std::vector<Tag> FileTags() const;
  std::vector<Tag> TrackTags() const;

  // A sentence for each kind of tag or chapter that `output` lacks. Null stands
  // for a container that holds none.
  std::vector<std::string> Losses(Input* output) const;

 private:
  Origin(const Format& format, const Options& options)
      : format_(format), options_(options) {}

  absl::Status SurveyAudio(ByteSource& source);
  std::vector<Tag> TagsOf(const AVDictionary* dictionary) const;

  Format format_;
  Options options_;
  std::unique_ptr<Input> input_;
  const AVStream* replaced_ = nullptr;
  Timeline timeline_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_ORIGIN_H_
