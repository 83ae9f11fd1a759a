#include "container/als/muxer.h"

#include <vector>

#include "audio/bit_writer.h"
#include "audio/status.h"
#include "codec/als/config.h"

namespace loudmill::als {
namespace {

std::vector<uint8_t> FileHeader(Config config) {
  config.unit_sizes = UnitSizes::kInFrames;
  config.unit_bytes.clear();
  return WriteConfig(config);
}

class RawMuxer final : public Muxer {
 public:
  // `sink` has the header, which holds the place of the final one.
  explicit RawMuxer(ByteSink& sink) : sink_(sink), header_bytes_(sink.size()) {}

  absl::Status Write(const Packet& packet) override {
    BitWriter size;
    size.Write(packet.bytes.size(), 32);
    RETURN_IF_ERROR(sink_.Append(size.Finish()));
    return sink_.Append(packet.bytes);
  }

  absl::Status Finish(const CodedStream& stream) override {
    ASSIGN_OR_RETURN(const Config config,
                     ParseMpeg4Config(stream.config.bytes));
    if (!config.length) {
      return absl::OutOfRangeError(
          "a raw ALS file holds under 2^32 samples a channel; MP4 holds more");
    }
    const std::vector<uint8_t> header = FileHeader(config);
    if (header.size() != header_bytes_) {
      return absl::InternalError("the ALS configuration has changed its size");
    }
    return sink_.WriteAt(0, header);
  }

 private:
  ByteSink& sink_;
  uint64_t header_bytes_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const CodedStream& stream,
                                                 ByteSink& sink) {
  ASSIGN_OR_RETURN(const Config config, ParseMpeg4Config(stream.config.bytes));
  if (config.frames_per_unit == 0) {
    return absl::UnimplementedError("writing ALS without random access");
  }
  RETURN_IF_ERROR(sink.Append(FileHeader(config)));
  return std::make_unique<RawMuxer>(sink);
}

}  // namespace loudmill::als
