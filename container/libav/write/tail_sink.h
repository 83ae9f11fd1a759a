#ifndef CONTAINER_LIBAV_WRITE_TAIL_SINK_H_
#define CONTAINER_LIBAV_WRITE_TAIL_SINK_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "audio/byte_source.h"
#include "audio/status.h"

namespace loudmill::libav {

// A muxer's part of a sink. It starts behind what the sink already has, and its
// end can be held back to be changed.
class TailSink final : public ByteSink {
 public:
  explicit TailSink(ByteSink& sink) : sink_(sink), start_(sink.size()) {}

  // What is appended from now on goes to tail(), for the caller to pass on.
  void Hold() { held_from_ = size(); }
  const std::vector<uint8_t>& tail() const { return tail_.bytes(); }

  absl::Status WriteAt(uint64_t offset,
                       std::span<const uint8_t> bytes) override {
    const uint64_t from = std::max(offset, held_from_.value_or(UINT64_MAX));
    const size_t direct = std::min<uint64_t>(bytes.size(), from - offset);
    if (direct != 0)
      RETURN_IF_ERROR(sink_.WriteAt(start_ + offset, bytes.first(direct)));
    if (direct == bytes.size()) return absl::OkStatus();
    return tail_.WriteAt(from - held_from_.value_or(0), bytes.subspan(direct));
  }
  uint64_t size() const override {
    return held_from_ ? *held_from_ + tail_.size() : sink_.size() - start_;
  }

 private:
  ByteSink& sink_;
  uint64_t start_;
  std::optional<uint64_t> held_from_;
  MemorySink tail_;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_TAIL_SINK_H_
