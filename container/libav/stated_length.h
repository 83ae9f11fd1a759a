// libavformat ends a file that was cut, or whose end was never written, like
// any other. Here what was read is held against all that the file states.

#ifndef CONTAINER_LIBAV_STATED_LENGTH_H_
#define CONTAINER_LIBAV_STATED_LENGTH_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/libav/library.h"
#include "container/libav/formats.h"

namespace loudmill::libav {

// How many bytes a file says that it has at least; 0 if it does not, as when it
// was written to a pipe. Call it before any of the file is released.
absl::StatusOr<uint64_t> ReadStatedBytes(ByteSource& source,
                                         const Format& format);

// The end of a file that is looked at, and so must not be released.
inline constexpr uint64_t kInspectedTailBytes = 65307;  // Ogg's longest page.

class StatedLength {
 public:
  // The arguments must outlive this.
  StatedLength(const AVFormatContext& file, const AVStream& stream,
               const Format& format);

  void Count(const AVPacket& packet);

  // Whether that much was read, as exactly as the format says such things.
  bool Reaches(double seconds) const {
    return read_seconds() + tolerance_seconds_ >= seconds;
  }
  // Whether the file gives a length for this stream, and that much was read.
  bool is_met() const;
  // The same, and not much more, so that whatever follows is not audio.
  bool is_complete() const;

  // At the end: why audio is missing, in words; empty if none is. DATA_LOSS
  // where the format's word on it is certain.
  absl::StatusOr<std::string> Shortfall(ByteSource& source,
                                        uint64_t stated_bytes) const;

 private:
  double read_seconds() const;
  absl::StatusOr<std::string> InspectTail(ByteSource& source) const;

  const Format& format_;
  double tick_seconds_;
  double stated_seconds_ = 0;  // 0 if there is no such length.
  double tolerance_seconds_;
  bool is_certain_ = false;
  bool has_packets_ = false;
  double summed_ticks_ = 0;
  double first_ticks_ = 0;
  double latest_ticks_ = 0;
  double end_ticks_ = 0;  // By the latest timestamp.
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_STATED_LENGTH_H_
