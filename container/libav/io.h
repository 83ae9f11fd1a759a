// libavformat's only way to the world: our byte sources and sinks.
// LoadFormats() must have succeeded.

#ifndef CONTAINER_LIBAV_IO_H_
#define CONTAINER_LIBAV_IO_H_

#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "audio/byte_source.h"
#include "codec/libav/library.h"

namespace loudmill::libav {

// An AVIOContext over a source or a sink, which must outlive it. It must in
// turn outlive the AVFormatContext that it is attached to.
class Io {
 public:
  enum class Access { kSequential, kRandom };

  Io(ByteSource& source, Access access);
  explicit Io(ByteSink& sink);
  Io(const Io&) = delete;
  Io& operator=(const Io&) = delete;
  ~Io();

  // Makes `format` use this, and refuse every other file, URL and protocol that
  // a playlist or a data reference may name.
  void AttachTo(AVFormatContext& format);

  // ToStatus(), unless the source or sink has failed: libavformat may turn that
  // into any code, or into an early end.
  absl::Status Check(int code, absl::string_view what) const;

  // For a parser, which keeps all that it is given until a frame ends: reading
  // fails once it has gone more than a packet's limit from here.
  void ExpectFrame() { frame_offset_ = offset_; }

  // The offset of the next byte to be fetched or stored.
  uint64_t offset() const { return offset_; }

 private:
  Io(ByteSource* source, ByteSink* sink, Access access);

  static int Read(void* opaque, uint8_t* bytes, int count);
  static int Write(void* opaque, BytesToWrite bytes, int count);
  static int64_t Seek(void* opaque, int64_t offset, int whence);
  std::optional<uint64_t> Size();
  int Fail(const absl::Status& status);

  ByteSource* source_;
  ByteSink* sink_;
  Access access_;
  uint64_t offset_ = 0;
  std::optional<uint64_t> frame_offset_;
  absl::Status status_;
  AVIOContext* context_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_IO_H_
