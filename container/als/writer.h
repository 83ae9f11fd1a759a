#ifndef CONTAINER_ALS_WRITER_H_
#define CONTAINER_ALS_WRITER_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/als/config.h"

namespace loudmill::als {

// Writes a raw ALS file. Each random-access unit goes behind its size, so that
// a decoder can find the units without reading them.
class RawWriter {
 public:
  // `config` holds the place of the final one. `sink` is empty, and must
  // outlive the writer.
  static absl::StatusOr<RawWriter> Start(ByteSink& sink, const Config& config);

  // One whole unit, without a size of its own.
  absl::Status Append(std::span<const uint8_t> unit);

  // `config` may differ from the first only in values, not in size.
  absl::Status Finish(const Config& config);

 private:
  RawWriter(ByteSink& sink, size_t config_bytes)
      : sink_(&sink), config_bytes_(config_bytes) {}

  ByteSink* sink_;
  size_t config_bytes_;
};

}  // namespace loudmill::als

#endif  // CONTAINER_ALS_WRITER_H_
