#ifndef CONTAINER_TRANSPORT_FRAME_SYNTAX_H_
#define CONTAINER_TRANSPORT_FRAME_SYNTAX_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/notes.h"

namespace loudmill::transport {

// What one transport frame holds.
struct FrameContents {
  // The AudioSpecificConfig in force; empty until the stream has given one.
  std::vector<uint8_t> config;
  std::vector<std::vector<uint8_t>> further_streams;  // As in CodecConfig.
  // The access units, end to end. With further streams, each has its turn.
  std::vector<uint8_t> payload;
  std::vector<size_t> unit_ends;
};

// Takes apart the frames of LOAS or of ADTS.
class FrameSyntax {
 public:
  virtual ~FrameSyntax() = default;

  // Appends the units of `frame` to `contents`, and updates its configuration.
  virtual absl::Status Parse(std::span<const uint8_t> frame,
                             FrameContents& contents) = 0;

  // Whether the frame that starts with `following` can go on with the
  // configuration that `frame` brought.
  virtual bool Continues(std::span<const uint8_t> frame,
                         std::span<const uint8_t> following) const = 0;

  // Drops what it holds of earlier frames, since some are lost.
  virtual void Forget() {}

  // Once there has been a configuration.
  virtual size_t programme_count() const { return 1; }

  virtual std::vector<Property> properties() const = 0;
  virtual std::string warning() const { return {}; }
};

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_FRAME_SYNTAX_H_
