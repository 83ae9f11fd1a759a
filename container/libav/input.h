#ifndef CONTAINER_LIBAV_INPUT_H_
#define CONTAINER_LIBAV_INPUT_H_

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/libav/library.h"
#include "container/libav/formats.h"
#include "container/libav/io.h"

namespace loudmill::libav {

// A file opened by libavformat, which reads nothing but `source` and runs no
// decoder on it unless asked to.
class Input {
 public:
  // Whether libavformat applies an MP4 file's edit lists to its packets.
  enum class EditLists { kIgnored, kApplied };

  // `source` must outlive the result.
  static absl::StatusOr<std::unique_ptr<Input>> Open(
      ByteSource& source, const Format& format,
      EditLists edit_lists = EditLists::kIgnored);
  ~Input();

  // Decodes the start of each stream, since muxers need the size and reordering
  // of pictures. Call it at most once, before Read(), and not for a format with
  // kNeedsScan: libavformat can scan a file only once.
  absl::Status ScanWithDecoders();

  // The next packet of a stream that is not discarded; false at the end.
  absl::StatusOr<bool> Read(AVPacket& packet);

  AVFormatContext& context() { return *context_; }
  std::span<AVStream* const> streams() const {
    return {context_->streams, context_->nb_streams};
  }

  // How far the source has been read, or where it was last read.
  uint64_t offset() const { return io_.offset(); }
  // Nothing before this offset will be read again.
  uint64_t needed_offset() const { return is_sequential_ ? io_.offset() : 0; }

 private:
  Input(ByteSource& source, const Format& format, Io::Access access);

  absl::Status ReadHeader(EditLists edit_lists);
  absl::Status Scan(AVDictionary** stream_options);
  int64_t position() const;  // Of the next byte that the demuxer will parse.

  const Format& format_;
  bool is_sequential_;
  Io io_;
  AVFormatContext* context_ = nullptr;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_INPUT_H_
