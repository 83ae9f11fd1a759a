#include <algorithm>
#include <random>
#include <utility>
#include <vector>

#include "container/rewrite/pcm_patcher.h"
#include "container/rewrite/replaced_bytes.h"
#include "container/rewrite/transport_stream.h"
#include "container/test_streams.h"
#include "container/wav/demuxer.h"
#include "container/wav/header_writer.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

Bytes RandomBytes(size_t count, std::mt19937& random) {
  Bytes bytes(count);
  std::generate(bytes.begin(), bytes.end(), [&] { return random(); });
  return bytes;
}

Bytes Part(const Bytes& bytes, size_t start, size_t end) {
  return {bytes.data() + start, bytes.data() + end};
}

class WrittenBytes final : public ByteSource {
 public:
  explicit WrittenBytes(const MemorySink& sink) : sink_(sink) {}
  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    return MemorySource(sink_.bytes()).ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return sink_.size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return sink_.size(); }

 private:
  const MemorySink& sink_;
};

TEST(ReplacedBytesTest, ReadsAsIfTheRunsWereSplicedIn) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    const Bytes old = RandomBytes(500, random);
    const Bytes stored = RandomBytes(100, random);
    std::vector<Replacement> runs;
    Bytes expected;
    std::vector<std::pair<uint64_t, uint64_t>> moves;
    size_t at = 0;
    while (at < 400) {
      const Replacement run = {
          at + random() % 3 * 10, static_cast<uint32_t>(1 + random() % 40),
          static_cast<uint32_t>(random() % 40), random() % 60};
      expected = Join({expected, Part(old, at, run.offset)});
      moves.emplace_back(run.offset, expected.size());
      expected = Join({expected, Part(stored, run.stored_at,
                                      run.stored_at + run.new_size)});
      at = run.offset + run.old_size;
      moves.emplace_back(at, expected.size());
      runs.push_back(run);
    }
    expected = Join({expected, Part(old, at, old.size())});
    std::shuffle(runs.begin(), runs.end(), random);
    MemorySource original(old);
    MemorySource store(stored);
    ASSERT_OK_AND_ASSIGN(ReplacedBytes bytes,
                         ReplacedBytes::Make(original, store, runs));
    const size_t start = random() % expected.size();
    EXPECT_EQ(bytes.size(), expected.size());
    EXPECT_EQ(*bytes.ReadBytes(start, expected.size() - start),
              Part(expected, start, expected.size()));
    for (const auto& [from, to] : moves) EXPECT_EQ(bytes.Map(from), to);
  }
}

TEST(ReplacedBytesTest, RunsMustNotOverlap) {
  MemorySource bytes(Bytes(20));
  EXPECT_TRUE(
      FailsWith(ReplacedBytes::Make(bytes, bytes, {{0, 6, 1, 0}, {5, 2, 1, 0}}),
                absl::StatusCode::kInvalidArgument, "byte 5"));
}

TEST(PcmPatcherTest, ChangesOnlyTheGivenChannelsAndFrames) {
  constexpr size_t kFrames = 3000;
  constexpr size_t kChannels = 3;
  std::mt19937 random(2);
  for (const auto format : {pcm::SampleFormat::kU8, pcm::SampleFormat::kS16,
                            pcm::SampleFormat::kS24, pcm::SampleFormat::kS32}) {
    const size_t width = pcm::SampleBytes(format);
    const Bytes samples = RandomBytes(kFrames * kChannels * width, random);
    const Bytes header = wav::MakeHeader(
        {format, 48000, {Channel::kL, Channel::kR, Channel::kC}},
        samples.size());
    Bytes expected = Join({header, samples, Text("TAG"), Bytes(125, 7)});
    MemorySource file(expected);
    MemorySink sink;
    WrittenBytes written(sink);
    PatchedCopy copy(file, sink, written);
    ASSERT_OK_AND_ASSIGN(const auto demuxer, wav::OpenDemuxer(file));
    // As two programmes in one track do.
    for (const size_t channel : {2, 0}) {
      ASSERT_OK_AND_ASSIGN(PcmPatcher patcher,
                           PcmPatcher::Open(file, *demuxer, 0, copy));
      for (size_t frame = 0; frame < kFrames;) {
        std::vector<int32_t> values(1 + random() % 400,
                                    static_cast<int32_t>(random() % 200) - 100);
        const PcmPatcher::Plane plane = {channel, values.data()};
        const bool skips = random() % 3 == 0;
        ASSERT_OK(patcher.Write(values.size(), {&plane, skips ? 0U : 1U}));
        for (size_t i = frame;
             i < std::min(kFrames, frame + values.size()) && !skips; ++i) {
          const uint32_t word = values[0] + (width == 1 ? 128 : 0);
          for (size_t byte = 0; byte < width; ++byte) {
            expected[header.size() + (i * kChannels + channel) * width + byte] =
                word >> 8 * byte;
          }
        }
        frame += values.size();
      }
    }
    ASSERT_OK(copy.Finish());
    EXPECT_EQ(sink.bytes(), expected);
  }
}

constexpr uint8_t kAudioPid = 0x41;
constexpr size_t kPacketBytes = 188;
constexpr size_t kPesHeaderBytes = 14;

// Audio with a PCR at the start of each PES packet, among other packets.
struct Multiplex {
  Multiplex(size_t extra_bytes, bool has_nulls, std::mt19937& random)
      : stride(kPacketBytes + extra_bytes) {
    uint8_t counter = 0;
    for (int i = 0; i < 30; ++i) {
      const size_t size = 200 + random() % 1500;
      Bytes unit = Join({{0, 0, 1, 0xc0, static_cast<uint8_t>((size + 8) >> 8),
                          static_cast<uint8_t>(size + 8), 0x80, 0x80, 5},
                         RandomBytes(5 + size, random)});
      for (size_t at = 0; at < unit.size();) {
        const size_t count =
            std::min<size_t>(unit.size() - at, at == 0 ? 176 : 184);
        Bytes packet = {0x47, static_cast<uint8_t>(at == 0 ? 0x40 : 0),
                        kAudioPid,
                        static_cast<uint8_t>((count < 184 ? 0x30 : 0x10) |
                                             (counter++ & 15))};
        if (count < 184) packet.push_back(183 - count);
        if (count < 183) packet.push_back(at == 0 ? 0x10 : 0);
        if (at == 0) packet = Join({packet, RandomBytes(6, random)});
        packet.resize(kPacketBytes - count, 0xff);
        Add(Join({packet, Part(unit, at, at + count)}));
        at += count;
        Add(Join({{0x47, 0, 0x42, 0x10}, RandomBytes(184, random)}));
        if (has_nulls) Add(Join({{0x47, 0x1f, 0xff, 0x10}, Bytes(184, 0xff)}));
      }
    }
    for (int i = 0; i < 20 && has_nulls; ++i)
      Add(Join({{0x47, 0x1f, 0xff, 0x10}, Bytes(184, 0xff)}));
  }

  void Add(Bytes packet) {
    packet.resize(stride);
    bytes.insert(bytes.end(), packet.begin(), packet.end());
  }

  size_t stride;
  Bytes bytes;
};

// What a receiver makes of a multiplex.
struct Received {
  Received(const Bytes& stream, size_t stride) {
    int counter = -1;
    for (size_t at = 0; at < stream.size(); at += stride) {
      const Bytes packet = Part(stream, at, at + kPacketBytes);
      if (packet[2] == 0x42) others.push_back(packet);
      if (packet[2] != kAudioPid) continue;
      const size_t start = (packet[3] & 0x20) != 0 ? 5 + packet[4] : 4;
      if (start > 5 && packet[5] == 0x10) clocks.push_back(Part(packet, 6, 12));
      if ((packet[3] & 0x10) != 0) counter = (counter + 1) & 15;
      EXPECT_EQ(packet[3] & 15, counter);
      if ((packet[1] & 0x40) != 0) units.emplace_back();
      units.back() = Join({units.back(), Part(packet, start, kPacketBytes)});
    }
  }

  std::vector<Bytes> units;
  std::vector<Bytes> clocks;
  std::vector<Bytes> others;
};

TEST(TransportStreamTest, OnlyThePayloadOfOnePidChanges) {
  std::mt19937 random(3);
  for (int round = 0; round < 36; ++round) {
    const int percent = std::array{100, 70, 130}[round % 3];
    const bool has_nulls = round / 3 % 2 == 0;
    const Multiplex multiplex(std::array{0, 4, 16}[round / 6 % 3], has_nulls,
                              random);
    MemorySource stream(multiplex.bytes);
    MemorySink extracted;
    ASSERT_OK_AND_ASSIGN(const PidPayload old,
                         ExtractPayload(stream, kAudioPid, extracted));
    Received expected(multiplex.bytes, multiplex.stride);
    ASSERT_EQ(old.bounds.size(), expected.units.size() + 1);

    const Bytes stored = RandomBytes(4000, random);
    std::vector<Replacement> runs;
    for (Bytes& unit : expected.units) {
      const auto size = static_cast<uint32_t>(unit.size() - kPesHeaderBytes);
      const Replacement& run =
          runs.emplace_back(Replacement{old.bounds[runs.size()], size,
                                        size * percent / 100, random() % 1000});
      unit = Join({Part(unit, 0, kPesHeaderBytes),
                   Part(stored, run.stored_at, run.stored_at + run.new_size)});
      unit[4] = (unit.size() - 6) >> 8;
      unit[5] = (unit.size() - 6) & 0xff;
    }
    MemorySource payload(extracted.bytes());
    MemorySource store(stored);
    ASSERT_OK_AND_ASSIGN(ReplacedBytes changed,
                         ReplacedBytes::Make(payload, store, runs));
    MemorySink sink;
    ASSERT_OK_AND_ASSIGN(const uint64_t added,
                         ReplacePayload(stream, old, changed, sink));

    const Received received(sink.bytes(), multiplex.stride);
    EXPECT_EQ(received.units, expected.units);
    EXPECT_EQ(received.clocks, expected.clocks);
    EXPECT_EQ(received.others, expected.others);
    EXPECT_EQ(sink.size(), multiplex.bytes.size() + added * multiplex.stride);
    EXPECT_EQ(added > 0, percent > 100 && !has_nulls);
  }
}

}  // namespace
}  // namespace loudmill
