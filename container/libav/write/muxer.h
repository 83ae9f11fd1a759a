#ifndef CONTAINER_LIBAV_WRITE_MUXER_H_
#define CONTAINER_LIBAV_WRITE_MUXER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/libav/handles.h"
#include "container/libav/io.h"
#include "container/libav/write/origin.h"

namespace loudmill::libav {

// What a container takes besides one audio track.
enum class Room { kNone, kPictures, kTracks };

// A sentence for each track of `origin` that is not the replaced one.
std::vector<std::string> LeftOutTracks(Origin& origin);

// Writes one new audio track, in the place of the one that it replaces, with
// the origin's other tracks, chapters and tags untouched and in sync.
class Muxer {
 public:
  struct Options {
    const char* name;  // libavformat's.
    Room room = Room::kNone;
    std::vector<Origin::Tag> settings = {};  // The muxer's own options.
  };

  // `origin` may be null. It and `sink` must outlive the result.
  static absl::StatusOr<std::unique_ptr<Muxer>> Open(
      ByteSink& sink, const Options& options, const AVCodecParameters& audio,
      Origin* origin);
  ~Muxer();

  // Its times count frames. The packet is left empty.
  absl::Status Write(AVPacket& packet);
  absl::Status Finish();

  // The new track's place among the output's audio tracks.
  size_t audio_index() const { return audio_index_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Muxer(ByteSink& sink, Options options, Origin* origin)
      : io_(sink), options_(std::move(options)), origin_(origin) {}

  absl::Status Start();
  absl::Status WriteHeader();
  absl::Status AddTracks(const AVCodecParameters& audio);
  absl::Status AddAudio(const AVCodecParameters& audio);
  absl::StatusOr<AVStream*> AddStream(const AVCodecParameters& parameters);
  // Null if the copy is complete without packets.
  absl::StatusOr<AVStream*> AddCopy(const AVStream& from);
  bool HasRoomFor(const AVStream& stream) const;
  bool Accepts(const AVStream& stream, const AVCodecParameters& audio) const;
  void AddChapters();
  // Copies the origin's packets up to `time`, in AV_TIME_BASE.
  absl::Status CopyUntil(int64_t time);
  // Leaves the next packet to copy in `next_`, if there is one.
  absl::Status ReadAhead();
  absl::Status Put(AVPacket& packet, AVRational time_base, int64_t shift,
                   const AVStream& to);

  Io io_;
  Options options_;
  Origin* origin_;
  AVFormatContext* context_ = nullptr;
  AVStream* audio_ = nullptr;
  size_t audio_index_ = 0;
  int64_t start_time_ = 0;         // The origin's, in AV_TIME_BASE.
  int64_t audio_delay_ = 0;        // After that.
  std::vector<AVStream*> copies_;  // By the origin's index; null if left out.
  std::vector<int64_t> last_dts_;  // By the output's index.
  Owned<AVPacket> next_ = NewPacket();
  bool has_next_ = false;
  bool is_copying_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_MUXER_H_
