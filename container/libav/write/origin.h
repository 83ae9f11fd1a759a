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
#include "container/libav/write/copy_clock.h"
#include "container/muxer.h"

namespace loudmill::libav {

// An OriginFile as libavformat reads it.
class Origin {
 public:
  struct Tag {
    std::string key;
    std::string value;
  };

  // Null if there is no file, or libavformat cannot read it.
  static absl::StatusOr<std::unique_ptr<Origin>> Open(const OriginFile& file);

  Input& input() { return *input_; }
  CopyClock& clock() { return clock_; }
  const OriginFile& options() const { return options_; }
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
  Origin(const Format& format, const OriginFile& options)
      : format_(format), options_(options) {}

  absl::Status SurveyAudio(ByteSource& source);
  std::vector<Tag> TagsOf(const AVDictionary* dictionary) const;

  Format format_;
  OriginFile options_;
  std::unique_ptr<Input> input_;
  const AVStream* replaced_ = nullptr;
  CopyClock clock_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_ORIGIN_H_
