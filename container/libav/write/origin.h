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

// A picture that stands for the whole file, and so counts among its tags.
bool IsCover(const AVStream& stream);

// "the video track 1 (h264) is left out".
std::string LeftOut(const AVStream& stream);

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
  // That track, or another that has gone into the new audio.
  bool IsReplaced(const AVStream& stream) const;
  // A track that should be copied.
  bool IsOther(const AVStream& stream) const;

  // In AV_TIME_BASE: where the earliest track starts, and the replaced one.
  int64_t start_time() const;
  int64_t audio_start_time() const;
  // What chapters lose if the output starts at `start_time`.
  int64_t ChapterStartTime(int64_t start_time) const;

  // The tags of the file and of the replaced track, but for its statistics.
  std::vector<Tag> FileTags() const;
  std::vector<Tag> TrackTags() const;

  // A sentence for the tags of that track that `output` lacks, if there are
  // any.
  std::vector<std::string> LostTrackTags(ByteSource& output) const;

 private:
  Origin(const Format& format, const OriginFile& options)
      : format_(format), options_(options) {}

  void FindReplaced();
  absl::Status SurveyAudio(ByteSource& source);
  std::vector<Tag> TagsOf(const AVDictionary* dictionary) const;

  Format format_;
  OriginFile options_;
  std::unique_ptr<Input> input_;
  const AVStream* replaced_ = nullptr;
  std::vector<const AVStream*> merged_;
  CopyClock clock_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_ORIGIN_H_
