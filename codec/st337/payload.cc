#include "codec/st337/payload.h"

#include <array>
#include <cstddef>

#include "audio/append.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"

namespace loudmill::st337 {
namespace {

// IEC 61937-5 puts a start code and a length ahead of DTS-HD.
constexpr size_t kDtsHdHeaderBytes = 12;
constexpr uint32_t kDtsHdStartCode = 0x01000000;

absl::string_view CodecOf(std::span<const uint8_t> frames) {
  constexpr uint32_t kLastAc3Bsid = 10;
  BitReader bits(frames);
  const uint32_t head = bits.Read(32);
  if (head >> 16 == 0x0b77) {
    bits.Skip(8);
    return bits.Read(5) <= kLastAc3Bsid ? "ac3" : "eac3";
  }
  if (head == 0x7ffe8001 || head == 0x1fffe800) return "dts";
  if (head >> 21 == 0x2b7) return "loas";
  if (head >> 21 != 0x7ff) return {};
  constexpr std::array<absl::string_view, 4> kByLayer = {"adts", "mp3", "mp2",
                                                         "mp1"};
  return kByLayer[head >> 17 & 3];
}

}  // namespace

Payload PayloadOf(const Burst& burst) {
  std::span<const uint8_t> frames = burst.payload;
  if (burst.data_type == kDolbyEType) return {"dolby_e", frames};
  if (frames.size() > kDtsHdHeaderBytes &&
      BitReader(frames).Read(32) == kDtsHdStartCode) {
    frames = frames.subspan(kDtsHdHeaderBytes);
  }
  return {CodecOf(frames), frames};
}

ChannelLayout DolbyELayout(const Burst& burst) {
  using enum Channel;
  // By program_config: the channels of each programme, and S for 7.1 with five
  // loudspeakers behind the screen.
  constexpr std::array<absl::string_view, 24> kConfigs = {
      "62",     "611",     "44",       "422", "4211", "41111", "2222", "22211",
      "221111", "2111111", "11111111", "6",   "42",   "411",   "222",  "2211",
      "21111",  "111111",  "4",        "22",  "211",  "1111",  "8",    "S"};
  BitReader bits(burst.payload);
  const int padded_bits = (burst.word_bits + 7) / 8 * 8;
  const auto read_word = [&] {
    return bits.Read(padded_bits) >> (padded_bits - burst.word_bits);
  };
  const bool has_key = (read_word() & 1) != 0;
  const uint32_t key = has_key ? read_word() : 0;
  BitWriter metadata;
  for (int i = 0; i < 2; ++i)
    metadata.Write(read_word() ^ key, burst.word_bits);
  const std::vector<uint8_t> plain = metadata.Finish();
  BitReader fields(plain);
  fields.Skip(14);  // The segment's revision and size.
  const uint32_t config = fields.Read(6);
  if (bits.overrun() || config >= kConfigs.size()) return {};
  ChannelLayout layout;
  for (const char kind : kConfigs[config]) {
    Append(layout, kind == 'S'
                       ? ChannelLayout{kL, kR, kC, kLfe, kLc, kRc, kLs, kRs}
                   : kind == '4' ? ChannelLayout{kL, kR, kC, kCs}
                                 : AssumedLayout(kind - '0'));
  }
  return layout;
}

}  // namespace loudmill::st337
