#include "tests/codecs/streams.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <random>

#include "audio/byte_source.h"
#include "audio/status.h"
#include "codec/open_decoder.h"
#include "container/mp4/demuxer.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"

namespace loudmill {
namespace {

class StoredSource final : public PacketSource {
 public:
  explicit StoredSource(const Stream& stream) : stream_(stream) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    if (next_ == stream_.packets.size()) return std::nullopt;
    const StoredPacket& stored = stream_.packets[next_++];
    Packet packet;
    packet.bytes = stored.bytes;
    packet.damaged = stored.damaged;
    packet.part_starts = stored.part_starts;
    if (stored.new_config) packet.new_config = &*stored.new_config;
    return packet;
  }

 private:
  const Stream& stream_;
  size_t next_ = 0;
};

void Mutate(std::mt19937& random, std::vector<uint8_t>& bytes) {
  // Most of the syntax is near the start.
  const size_t reach =
      random() % 2 == 0 ? bytes.size() : std::min<size_t>(bytes.size(), 12);
  bytes[random() % reach] ^= 1 << random() % 8;
  if (random() % 4 == 0) bytes.resize(1 + random() % bytes.size());
}

}  // namespace

std::vector<size_t> Decoded::DamagedBlocks() const {
  std::vector<size_t> indices;
  for (size_t i = 0; i < blocks.size(); ++i) {
    if (blocks[i].damaged) indices.push_back(i);
  }
  return indices;
}

bool Decoded::Uses(const std::string& tool) const {
  return std::ranges::count(notes.tools, tool) == 1;
}

Stream LoadStream(const std::string& name) {
  MemorySource source(ReadFile("tests/data/" + name + ".m4a"));
  const auto demuxer = mp4::OpenDemuxer(source).value();
  const auto reader = demuxer->OpenTrack(0).value();
  Stream stream = {demuxer->tracks()[0].config.value(), {}};
  while (const std::optional<Packet> packet = reader->Next().value()) {
    stream.packets.push_back(
        {.bytes = {packet->bytes.begin(), packet->bytes.end()},
         .part_starts = {packet->part_starts.begin(),
                         packet->part_starts.end()}});
  }
  return stream;
}

absl::StatusOr<Decoded> DecodeStream(const Stream& stream) {
  StoredSource source(stream);
  ASSIGN_OR_RETURN(const auto decoder, OpenDecoder(stream.config, source));
  Decoded decoded;
  while (true) {
    ASSIGN_OR_RETURN(const AudioBlock block, decoder->Next());
    if (block.empty()) break;
    DecodedBlock& copy = decoded.blocks.emplace_back();
    copy.format = *block.format;
    copy.damaged = block.damaged;
    for (const size_t channel : WaveOrder(copy.format.layout)) {
      copy.channels.emplace_back(block.channel(channel).begin(),
                                 block.channel(channel).end());
    }
  }
  decoded.notes = decoder->notes();
  return decoded;
}

double ReferenceSnrDb(const std::string& name, const Decoded& decoded) {
  constexpr size_t kStride = 41;
  std::vector<float> actual;
  size_t frame = 0;
  for (const DecodedBlock& block : decoded.blocks) {
    for (; frame < block.channels[0].size(); frame += kStride) {
      for (const auto& channel : block.channels)
        actual.push_back(channel[frame]);
    }
    frame -= block.channels[0].size();
  }
  const std::vector<uint8_t> bytes = ReadFile("tests/data/" + name + ".f32");
  std::vector<float> reference(bytes.size() / sizeof(float));
  std::memcpy(reference.data(), bytes.data(), bytes.size());
  if (actual.size() != reference.size()) return 0;
  double signal = 0;
  double error = 0;
  for (size_t i = 0; i < actual.size(); ++i) {
    signal += std::pow(reference[i], 2);
    error += std::pow(actual[i] - reference[i], 2);
  }
  return 10 * std::log10(signal / error);
}

void CheckMutations(const std::string& name) {
  const Stream intact = LoadStream(name);
  std::mt19937 random(1);
  for (int round = 0; round < 60; ++round) {
    SCOPED_TRACE(name + ", round " + std::to_string(round));
    Stream stream = intact;
    stream.packets.resize(std::min<size_t>(stream.packets.size(), 8));
    Mutate(random,
           round % 6 == 0
               ? stream.config.bytes
               : stream.packets[random() % stream.packets.size()].bytes);
    const absl::StatusOr<Decoded> decoded = DecodeStream(stream);
    if (!decoded.ok()) {
      EXPECT_FALSE(decoded.status().message().empty());
      continue;
    }
    ASSERT_EQ(decoded->blocks.size(), stream.packets.size());
    for (const DecodedBlock& block : decoded->blocks) {
      for (const auto& channel : block.channels) {
        ASSERT_TRUE(std::ranges::all_of(
            channel, [](float x) { return std::abs(x) <= 1000; }));
      }
    }
  }
}

}  // namespace loudmill
