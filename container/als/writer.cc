#include "container/als/writer.h"

#include <vector>

#include "audio/bit_writer.h"
#include "audio/status.h"

namespace loudmill::als {
namespace {

std::vector<uint8_t> FileHeader(Config config) {
  config.unit_sizes = UnitSizes::kInFrames;
  config.unit_bytes.clear();
  return WriteConfig(config);
}

}  // namespace

absl::StatusOr<RawWriter> RawWriter::Start(ByteSink& sink,
                                           const Config& config) {
  if (config.frames_per_unit == 0) {
    return absl::UnimplementedError("writing ALS without random access");
  }
  const std::vector<uint8_t> header = FileHeader(config);
  RETURN_IF_ERROR(sink.Append(header));
  return RawWriter(sink, header.size());
}

absl::Status RawWriter::Append(std::span<const uint8_t> unit) {
  BitWriter size;
  size.Write(unit.size(), 32);
  RETURN_IF_ERROR(sink_->Append(size.Finish()));
  return sink_->Append(unit);
}

absl::Status RawWriter::Finish(const Config& config) {
  if (config.length.value_or(kAbsent) >= kAbsent) {
    return absl::OutOfRangeError(
        "a raw ALS file holds under 2^32 samples a channel; MP4 holds more");
  }
  const std::vector<uint8_t> header = FileHeader(config);
  if (header.size() != config_bytes_) {
    return absl::InternalError("the ALS configuration has changed its size");
  }
  return sink_->WriteAt(0, header);
}

}  // namespace loudmill::als
