#include <algorithm>
#include <bit>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/bit_writer.h"
#include "audio/byte_source.h"
#include "codec/sbr/test_bits.h"
#include "container/transport/demuxer.h"
#include "tests/support/status_matchers.h"

namespace loudmill::transport {
namespace {

using Bytes = std::vector<uint8_t>;
using sbr::FromBits;

constexpr const char* kMonoAac = "00010 0011 0001 000";
constexpr const char* kVariableBytes = "000 11111111";  // frameLengthType 0.

Bytes Loas(std::initializer_list<std::string> elements) {
  BitWriter file;
  for (const std::string& text : elements) {
    const Bytes element = FromBits(text);
    file.Write(0x2b7, 11);
    file.Write(element.size(), 13);
    file.WriteBytes(element);
  }
  return file.Finish();
}

// For each track, its packets in hexadecimal with a comma between their parts.
std::vector<std::string> Outline(const Bytes& file) {
  MemorySource source(file);
  const auto demuxer =
      OpenFramed(source, 0, FramingAt(source, 0).value().value());
  std::vector<std::string> tracks(demuxer->tracks().size());
  for (size_t i = 0; i < tracks.size(); ++i) {
    const auto reader = demuxer->OpenTrack(i).value();
    while (const std::optional<Packet> packet = reader->Next().value()) {
      for (size_t part = 0; part <= packet->part_starts.size(); ++part) {
        tracks[i] += part == 0 ? " " : ",";
        for (const uint8_t byte : packet->part(part))
          absl::StrAppend(&tracks[i], absl::Hex(byte, absl::kZeroPad2));
      }
    }
  }
  return tracks;
}

TEST(Latm, GivesEachProgrammeItsLayersWhateverTheirFrameLengthType) {
  const std::string config = absl::StrCat(
      "0 0 1 000000 0010",  // One subframe, and three programmes:
      "001", kMonoAac, kVariableBytes, "1",
      kVariableBytes,                            // two layers alike,
      "000 0 01000 1011 0001 0 000 101 000000",  // CELP with silence
                                                 // compression,
      "000 0 01001 1011 0001 1 1000 111 0",      // and HVXC at a variable rate.
      "0 0");
  const std::string payload =
      "00000001 00000010 10 10"  // 1 and 2 bytes; 8 and 2 bits.
      "10100001 10110001 10110010 11001100 11";
  EXPECT_EQ(Outline(Loas({config + payload, "1" + payload})),
            (std::vector<std::string>{" a1,b1b2 a1,b1b2", " cc cc", " c0 c0"}));
}

TEST(Latm, JoinsChunksAcrossFramesAndWaitsForEveryLayer) {
  const std::string config =
      absl::StrCat("0 0 0 000000 0000 001", kMonoAac, kVariableBytes, "1",
                   kVariableBytes, "0 0");
  EXPECT_EQ(Outline(Loas(
                {config + "0000 0000 00000001 0  10100001",
                 "1 0001 0000 00000001 1 0000 00000001 1  10100010 10100011",
                 "1 0001 0001 00000001 1 0001 00000001 1  10110001 10110010"})),
            std::vector<std::string>{" a1a2,b1 a3,b2"});
}

// `data`, and behind it the remainder of its division after `padding` more
// zeros.
std::string WithParity(const std::string& data, size_t padding,
                       uint32_t generator) {
  const size_t degree = std::bit_width(generator) - 1;
  std::string rest = data + std::string(padding + degree, '0');
  for (size_t i = 0; i + degree < rest.size(); ++i) {
    if (rest[i] == '0') continue;
    for (size_t k = 0; k <= degree; ++k)
      rest[i + k] =
          static_cast<char>(rest[i + k] ^ (generator >> (degree - k) & 1));
  }
  return data + rest.substr(rest.size() - degree);
}

// The bits of `config`, and then the rest of its code at rate 8/16 with a CRC
// of 4.
std::string WithConvolutionalParity(const std::string& config) {
  std::string input = WithParity(config, 0, 0x1d);
  std::reverse(input.end() - 4, input.end());
  for (char& bit : std::span(input).last(4)) bit ^= 1;
  std::string coded = config;
  uint32_t memory = 0;
  for (size_t i = 0; i < input.size() + 4; ++i) {
    const uint32_t feedback = std::popcount(memory & 0b1011) % 2;
    const uint32_t bit = i < input.size() ? input[i] - '0' : feedback;
    if (i >= config.size()) coded += static_cast<char>('0' + bit);
    coded +=
        static_cast<char>('0' + (std::popcount(memory & 0b0111) + bit) % 2);
    memory = (memory << 1 | (bit ^ feedback)) & 0xf;
  }
  return coded;
}

TEST(Latm, ReadsTheProtectedFormAndCorrectsItsHeaders) {
  // One class that runs to the end, with no code and no check.
  const std::string protection =
      "00000001"
      "00000001"
      "000001"
      "1000000"
      "0000"
      "00000"
      "00000"
      "0"
      "0";
  const Bytes header = FromBits(
      "000" +
      WithParity(std::bitset<10>(protection.size()).to_string(), 2, 05343) +
      WithConvolutionalParity(protection));
  const Bytes element =
      FromBits(absl::StrCat("0 0 1 000000 0000 000", kMonoAac, kVariableBytes,
                            "0 0 00000001 10100001"));
  BitWriter file;
  for (int frame = 0; frame < 3; ++frame) {
    const std::string length =
        std::bitset<13>(header.size() + element.size()).to_string();
    file.WriteBytes(FromBits("01001101 11100001 0000" +
                             WithParity(length + "00000", 0, 01701317)));
    file.WriteBytes(header);
    file.WriteBytes(element);
  }
  Bytes bytes = file.Finish();
  for (const size_t at : {3, 8, 12}) bytes[at] ^= 0x10;
  EXPECT_EQ(Outline(bytes), std::vector<std::string>{" a1 a1 a1"});
}

}  // namespace
}  // namespace loudmill::transport
