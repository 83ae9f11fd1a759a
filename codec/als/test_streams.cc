#include "codec/als/test_streams.h"

#include <algorithm>

#include "audio/status.h"
#include "codec/als/config.h"
#include "codec/als/decoder.h"
#include "tests/support/files.h"

namespace loudmill::als {

Bytes ReadTestFile(const std::string& name) {
  return ReadFile("tests/data/als/" + name);
}

absl::StatusOr<TestStream> SplitRawFile(const Bytes& file,
                                        size_t packet_bytes) {
  ASSIGN_OR_RETURN(const ParsedConfig parsed, ParseConfig(file));
  TestStream stream;
  stream.config.family = CodecFamily::kMpeg4;
  stream.config.bytes = WrapForMpeg4(parsed.config.sample_rate_hz,
                                     {file.data(), parsed.size_bytes});
  for (size_t at = parsed.size_bytes; at < file.size(); at += packet_bytes) {
    stream.packets.emplace_back(
        file.data() + at,
        file.data() + std::min(at + packet_bytes, file.size()));
  }
  return stream;
}

Bytes WithConfig(const Bytes& file, absl::FunctionRef<void(Config&)> change) {
  ParsedConfig parsed = ParseConfig(file).value();
  change(parsed.config);
  Bytes changed = WriteConfig(parsed.config);
  changed.insert(changed.end(), file.data() + parsed.size_bytes,
                 file.data() + file.size());
  return changed;
}

void TestPackets::Add(const TestStream& stream) {
  uint64_t offset_bytes = 0;
  for (const Bytes& bytes : stream.packets) {
    Add(Packet{.bytes = bytes, .offset_bytes = offset_bytes});
    offset_bytes += bytes.size();
  }
}

absl::StatusOr<std::optional<Packet>> TestPackets::Next() {
  if (given_ == packets_.size()) return std::nullopt;
  return packets_[given_++];
}

absl::StatusOr<Decoded> DecodeAll(const CodecConfig& config,
                                  PacketSource& packets,
                                  const DecoderOptions& options) {
  ASSIGN_OR_RETURN(const auto decoder, OpenDecoder(config, packets, options));
  Decoded decoded;
  for (;;) {
    ASSIGN_OR_RETURN(const AudioBlock block, decoder->Next());
    if (block.empty()) break;
    for (size_t i = 0; i < block.frames; ++i) {
      for (size_t c = 0; c < block.channel_count(); ++c) {
        decoded.floats.push_back(block.channel(c)[i]);
        if (block.integer_planes != nullptr) {
          decoded.integers.push_back(block.integers(c)[i]);
        }
      }
    }
  }
  decoded.format = decoder->format();
  decoded.notes = decoder->notes();
  return decoded;
}

absl::StatusOr<Decoded> DecodeAll(const TestStream& stream,
                                  const DecoderOptions& options) {
  TestPackets packets;
  packets.Add(stream);
  return DecodeAll(stream.config, packets, options);
}

absl::StatusOr<Decoded> DecodeRawFile(const Bytes& file, size_t packet_bytes) {
  ASSIGN_OR_RETURN(const TestStream stream, SplitRawFile(file, packet_bytes));
  return DecodeAll(stream);
}

std::vector<int32_t> StereoSamples() {
  constexpr size_t kHeaderBytes = 44;
  const Bytes file = ReadTestFile("stereo.wav");
  std::vector<int32_t> samples;
  for (size_t at = kHeaderBytes; at + 1 < file.size(); at += 2) {
    samples.push_back(static_cast<int16_t>(file[at] | file[at + 1] << 8));
  }
  return samples;
}

}  // namespace loudmill::als
