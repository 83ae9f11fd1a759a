// What the tests of this package share.

#ifndef CODEC_ALS_TEST_STREAMS_H_
#define CODEC_ALS_TEST_STREAMS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/notes.h"
#include "codec/als/config.h"
#include "codec/decoder.h"
#include "codec/packet.h"

namespace loudmill::als {

using Bytes = std::vector<uint8_t>;

struct TestStream {
  CodecConfig config;
  std::vector<Bytes> packets;
};

// A file of tests/data/als.
Bytes ReadTestFile(const std::string& name);

// A raw ALS file, its frames cut into packets of `packet_bytes`.
absl::StatusOr<TestStream> SplitRawFile(const Bytes& file,
                                        size_t packet_bytes = 1 << 20);

// A raw ALS file with the same frames under a changed configuration.
Bytes WithConfig(const Bytes& file, absl::FunctionRef<void(Config&)> change);

class TestPackets final : public PacketSource {
 public:
  void Add(const Packet& packet) { packets_.push_back(packet); }
  // `stream` must outlive this.
  void Add(const TestStream& stream);

  absl::StatusOr<std::optional<Packet>> Next() override;
  size_t given() const { return given_; }

 private:
  std::vector<Packet> packets_;
  size_t given_ = 0;
};

struct Decoded {
  AudioFormat format;
  StreamNotes notes;
  // Interleaved.
  std::vector<int32_t> integers;
  std::vector<float> floats;
};

absl::StatusOr<Decoded> DecodeAll(const CodecConfig& config,
                                  PacketSource& packets,
                                  const DecoderOptions& options = {});
absl::StatusOr<Decoded> DecodeAll(const TestStream& stream,
                                  const DecoderOptions& options = {});
absl::StatusOr<Decoded> DecodeRawFile(const Bytes& file,
                                      size_t packet_bytes = 1 << 20);

// The samples of stereo.wav, interleaved.
std::vector<int32_t> StereoSamples();

}  // namespace loudmill::als

#endif  // CODEC_ALS_TEST_STREAMS_H_
