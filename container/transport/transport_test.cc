#include <random>
#include <string>

#include "audio/bit_writer.h"
#include "container/test_streams.h"
#include "container/transport/demuxer.h"
#include "container/transport/id3.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::transport {
namespace {

using absl::StatusCode;

constexpr uint32_t kStereo48k = 0x1190;
constexpr uint32_t kMono24k = 0x1308;

// A unit that holds no sync word.
Bytes Unit(uint8_t name, size_t size = 40) { return Bytes(size, name); }

Bytes Adts(const Bytes& body, uint32_t channels = 2, bool has_crc = false,
           uint32_t blocks = 1) {
  BitWriter bits;
  bits.Write(0xfff, 12);
  bits.Write(has_crc ? 0 : 1, 4);
  bits.Write(1, 2);  // AAC-LC
  bits.Write(3, 4);  // 48 kHz
  bits.Write(channels, 4);
  bits.Write(7 + body.size(), 17);
  bits.Write(0x7ff, 11);
  bits.Write(blocks - 1, 2);
  bits.WriteBytes(body);
  return bits.Finish();
}

struct Mux {
  uint32_t config = 0;  // Of 16 bits; 0 for useSameStreamMux.
  uint32_t version = 0;
};

Bytes Loas(const Mux& mux, const std::vector<Bytes>& units) {
  BitWriter bits;
  bits.WriteFlag(mux.config == 0);
  if (mux.config != 0) {
    bits.Write(mux.version, 1);
    if (mux.version == 1) bits.Write(0xff, 11);  // Version A, buffer fullness.
    bits.WriteFlag(true);                        // allStreamsSameTimeFraming
    bits.Write(units.size() - 1, 6);
    bits.Write(0, 7);                          // One programme of one layer.
    if (mux.version == 1) bits.Write(16, 10);  // ascLen
    bits.Write(mux.config, 16);
    bits.Write(0xff, 11);  // frameLengthType, latmBufferFullness
    bits.WriteFlag(true);  // otherDataPresent: 8 bits.
    bits.Write(8, mux.version == 1 ? 10 : 9);
    bits.WriteFlag(false);  // crcCheckPresent
  }
  for (const Bytes& unit : units) {
    bits.WriteBytes(Bytes(unit.size() / 255, 255));
    bits.Write(unit.size() % 255, 8);
    bits.WriteBytes(unit);
  }
  bits.Write(0, 8);
  const Bytes element = bits.Finish();
  bits.Write(0x2b7, 11);
  bits.Write(element.size(), 13);
  return Join({bits.Finish(), element});
}

struct Stream {
  // A letter for each unit, after "[config]" if new and "!" if damaged.
  std::string outline;
  Bytes payload;
  std::vector<std::string> warnings;
};

absl::StatusOr<Stream> ReadAll(Demuxer& demuxer) {
  ASSIGN_OR_RETURN(const auto reader, demuxer.OpenTrack(0));
  Stream stream;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, reader->Next());
    if (!packet) break;
    if (packet->new_config != nullptr) {
      stream.outline += '[';
      for (const uint8_t byte : packet->new_config->bytes) {
        stream.outline +=
            {"0123456789abcdef"[byte / 16], "0123456789abcdef"[byte % 16]};
      }
      stream.outline += ']';
    }
    if (packet->damaged) stream.outline += '!';
    if (packet->bytes.empty()) continue;
    stream.outline += static_cast<char>(packet->bytes.back());
    stream.payload.insert(stream.payload.end(), packet->bytes.begin(),
                          packet->bytes.end());
  }
  stream.warnings = demuxer.notes(0).warnings;
  return stream;
}

absl::StatusOr<Stream> Read(Framing framing, const Bytes& file) {
  PipeSource source(file);
  ASSIGN_OR_RETURN(const uint64_t start, SkipLeadingTags(source));
  return ReadAll(*OpenFramed(source, start, framing));
}

TEST(Loas, ReadsBothVersionsAndAnyUnitLength) {
  for (const uint32_t version : {0, 1}) {
    const std::vector units = {Unit('a', 255), Unit('b', 600), Unit('c', 1),
                               Unit('d', 254)};
    ASSERT_OK_AND_ASSIGN(
        const Stream stream,
        Read(Framing::kLoas,
             Join({Loas({kStereo48k, version}, {units[0], units[1]}),
                   Loas({}, {units[2], units[3]})})));
    EXPECT_EQ(stream.outline, "[1190]abcd");
    EXPECT_EQ(stream.payload, Join({units[0], units[1], units[2], units[3]}));
    EXPECT_TRUE(stream.warnings.empty());
  }
}

TEST(Loas, ReportsOnlyAConfigurationThatDiffers) {
  const Bytes file =
      Join({Loas({}, {Unit('a')}), Loas({kStereo48k}, {Unit('b')}),
            Loas({kStereo48k}, {Unit('c')}), Loas({kMono24k}, {Unit('d')}),
            Loas({}, {Unit('e')}), Loas({kMono24k, 1}, {Unit('f')})});
  ASSERT_OK_AND_ASSIGN(const Stream stream, Read(Framing::kLoas, file));
  EXPECT_EQ(stream.outline, "[1190]bc[1308]def");
  ASSERT_EQ(stream.warnings.size(), 1U);
  EXPECT_TRUE(
      absl::StrContains(stream.warnings[0], "1 LOAS frames come before"));
}

TEST(Loas, FindsItsFramesAgain) {
  const Bytes frame = Loas({kStereo48k}, {Unit('a')});
  const Bytes three = Join({frame, frame, frame});
  const Bytes false_sync = FromHex("0156e0050102030405060708");
  ASSERT_OK_AND_ASSIGN(
      const Stream stream,
      Read(Framing::kLoas, Join({false_sync, three, false_sync, three,
                                 Bytes(frame.begin(), frame.end() - 5)})));
  EXPECT_EQ(stream.outline, "[1190]aaa!aaa");
  EXPECT_EQ(stream.warnings.size(), 1U);
}

TEST(Loas, NamesWhatItLacks) {
  const auto read = [](const Mux& mux) {
    return Read(Framing::kLoas, Loas(mux, {Unit('a')}));
  };
  EXPECT_TRUE(FailsWith(read({.config = 0x6188}), StatusCode::kUnimplemented,
                        "LOAS frame at byte 0: LATM with TTSI"));
  EXPECT_TRUE(
      FailsWith(read({}), StatusCode::kDataLoss, "no whole LOAS frame"));
}

TEST(Adts, StepsOverTagsBeforeBetweenAndAfter) {
  const Bytes id3 =
      Join({Text("ID3"), FromHex("04 00 00 00000100"), Adts(Unit('x', 121))});
  const Bytes id3v1 = Join({Text("TAG"), Bytes(125, ' ')});
  const Bytes file = Join({id3, id3, Adts(Unit('a')), Adts(Unit('b')), id3,
                           Adts(Unit('c')), id3v1});
  ASSERT_OK_AND_ASSIGN(const Stream stream, Read(Framing::kAdts, file));
  EXPECT_EQ(stream.outline, "[1190]abc");
  EXPECT_TRUE(stream.warnings.empty());
}

TEST(Adts, RemovesChecksumsAndPositions) {
  const Bytes crc = {0xcc, 0xcc};
  const Bytes one = Adts(Join({crc, Unit('a')}), 2, true);
  const Bytes two =
      Adts(Join({{0, 42}, crc, Unit('b'), crc, Unit('c'), crc}), 2, true, 2);
  EXPECT_EQ(Read(Framing::kAdts, Join({one, two}))->payload,
            Join({Unit('a'), Unit('b'), Unit('c')}));
}

TEST(Adts, FollowsAChangeButNotOneStrayHeader) {
  const Bytes stereo = Adts(Unit('s'));
  const Bytes mono = Adts(Unit('m'), 1);
  EXPECT_EQ(
      Read(Framing::kAdts, Join({stereo, mono, stereo, mono, mono}))->outline,
      "[1190]s!s[1188]mm");
}

TEST(Adts, TakesItsChannelsFromAProgramConfig) {
  // ID_PCE, then LC at 48 kHz with one front pair, padding and no comment.
  const Bytes element = FromHex("a0 98 80 00 04 00 00");
  EXPECT_EQ(Read(Framing::kAdts,
                 Join({Adts(Unit('a'), 0), Adts(Join({element, Unit('b')}), 0),
                       Adts(Unit('c'), 0)}))
                ->outline,
            "[118004c400002000]bc");
}

TEST(Adif, GivesItsConfigurationAndAllItsBlocks) {
  // Variable rate, one programme: LC at 48 kHz with one front pair.
  MemorySource source(
      Join({Text("ADIF"), FromHex("10 00 00 00 09 88 00 00 40 00"), Unit('a'),
            Text("TAG"), Bytes(125)}));
  ASSERT_OK_AND_ASSIGN(const auto demuxer, OpenAdif(source, 0));
  EXPECT_EQ(demuxer->tracks()[0].config->bytes, FromHex("118004c400002000"));
  EXPECT_EQ(ReadAll(*demuxer)->payload, Unit('a'));
}

TEST(Transport, IsRecognizedByAChainOfFrames) {
  const auto framing = [](const Bytes& file) {
    MemorySource source(file);
    return *FramingAt(source, 0);
  };
  const Bytes loas = Loas({kStereo48k}, {Unit('a')});
  const Bytes adts = Adts(Unit('a'));
  EXPECT_EQ(framing(Join({loas, loas, loas})), Framing::kLoas);
  EXPECT_EQ(framing(adts), Framing::kAdts);
  EXPECT_EQ(framing(Join({adts, Unit('x')})), std::nullopt);
  EXPECT_EQ(framing(Bytes(adts.begin(), adts.end() - 1)), std::nullopt);
}

TEST(Transport, APipeNeedsNoSpool) {
  Bytes file;
  const Bytes frame = Adts(Unit('a', 500));
  while (file.size() < 300'000)
    file.insert(file.end(), frame.begin(), frame.end());
  PipeSource source(file);
  ASSERT_OK(ReadAll(*OpenFramed(source, 0, Framing::kAdts)));
  EXPECT_LT(source.peak_kept_bytes(), 10'000U);
}

TEST(Transport, OneDamagedByteCostsOnlyTheFramesNearIt) {
  std::mt19937 random(6);
  for (const Framing framing : {Framing::kLoas, Framing::kAdts}) {
    const Bytes frame = framing == Framing::kLoas
                            ? Loas({kStereo48k}, {Unit('a', 200)})
                            : Adts(Unit('a', 200));
    Bytes file;
    for (int i = 0; i < 60; ++i) file = Join({file, frame});
    for (int trial = 0; trial < 200; ++trial) {
      Bytes damaged = file;
      damaged[5 * frame.size() + random() % 12] = random();
      ASSERT_OK_AND_ASSIGN(const Stream stream, Read(framing, damaged));
      EXPECT_GE(std::count(stream.outline.begin(), stream.outline.end(), 'a'),
                57);
    }
  }
}

}  // namespace
}  // namespace loudmill::transport
