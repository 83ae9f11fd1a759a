#ifndef CONTAINER_LIBAV_STREAM_READER_H_
#define CONTAINER_LIBAV_STREAM_READER_H_

#include <climits>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "codec/libav/handles.h"
#include "container/demuxer.h"
#include "container/libav/backlog.h"
#include "container/libav/config_changes.h"
#include "container/libav/frame_sieve.h"
#include "container/libav/input.h"
#include "container/libav/stated_length.h"

namespace loudmill::libav {

// What the readers of one file share.
struct SharedFile {
  ByteSource& source;
  const Format& format;
  uint64_t stated_bytes = 0;  // 0 if the format does not say.
  std::vector<const Input*> open_inputs = {};
  std::optional<Backlog> backlog = {};
};

// The packets of one stream, and what libavformat says of them.
class StreamReader final : public TrackReader {
 public:
  // `file` and `warning`, which is set at the first fault survived, must
  // outlive this.
  StreamReader(SharedFile& file, std::shared_ptr<Input> input,
               size_t stream_index, std::string& warning);
  ~StreamReader() override;

  absl::StatusOr<std::optional<Packet>> Next() override;

 private:
  struct FirstPacket {
    uint64_t page_offset;
    uint32_t frames;
  };

  bool is_sharing() const {
    return file_.backlog && file_.backlog->input() == input_;
  }
  void Adopt(std::shared_ptr<Input> input);
  absl::Status StopSharing();
  absl::StatusOr<bool> Read();
  absl::StatusOr<Packet> Take();
  void Time(Packet& packet);
  void CorrectVorbisPadding(Packet& packet);
  void PassOver(AVStream& other);
  absl::Status CheckLog(bool has_ended);
  absl::StatusOr<std::optional<Packet>> ReadPacket();
  absl::Status CheckEnd();
  void Release();
  void Warn(absl::string_view text);
  std::string AtOffset(absl::string_view text) const;

  SharedFile& file_;
  std::shared_ptr<Input> input_;
  uint64_t shared_packets_ = 0;  // Read through the backlog.
  const AVStream& stream_;
  std::string& warning_;
  Owned<AVPacket> packet_ = NewPacket();
  ConfigChanges changes_;
  int listed_streams_;
  bool is_first_ = true;
  std::optional<FirstPacket> first_vorbis_;
  uint64_t offset_ = 0;
  StatedLength length_;
  std::optional<FrameSieve> sieve_;
  uint64_t lost_frames_ = 0;  // To be given, each as an empty, damaged packet,
  std::optional<Packet> waiting_;  // ahead of this.
  bool follows_loss_ = false;
  bool has_ended_ = false;
  std::optional<double> latest_seconds_;
  int packets_since_loss_ = INT_MAX;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_STREAM_READER_H_
