// Stored streams, as packets that a test may change before it decodes them.

#ifndef TESTS_CODECS_STREAMS_H_
#define TESTS_CODECS_STREAMS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/notes.h"
#include "codec/packet.h"

namespace loudmill {

struct StoredPacket {
  std::vector<uint8_t> bytes;
  bool damaged = false;
  std::optional<CodecConfig> new_config = {};
  std::vector<size_t> part_starts = {};
};

struct Stream {
  CodecConfig config;
  std::vector<StoredPacket> packets;
};

struct DecodedBlock {
  AudioFormat format;
  std::vector<std::vector<float>> channels;  // In WAVE order.
  bool damaged = false;

  bool operator==(const DecodedBlock&) const = default;
};

struct Decoded {
  std::vector<DecodedBlock> blocks;
  StreamNotes notes;

  std::vector<size_t> DamagedBlocks() const;
  bool Uses(const std::string& tool) const;
};

// `name` is such as "usac/speech".
Stream LoadStream(const std::string& name);

absl::StatusOr<Decoded> DecodeStream(const Stream& stream);

// Against the reference decoder's samples that are stored beside the stream.
double ReferenceSnrDb(const std::string& name, const Decoded& decoded);

// Flips bits of the stream and cuts its packets, many times over, and expects a
// clear error or finite audio of the full length each time.
void CheckMutations(const std::string& name);

}  // namespace loudmill

#endif  // TESTS_CODECS_STREAMS_H_
