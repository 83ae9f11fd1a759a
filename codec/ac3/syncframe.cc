#include "codec/ac3/syncframe.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "audio/bit_reader.h"
#include "codec/crc16.h"

namespace loudmill::ac3 {
namespace {

constexpr uint32_t kSyncWord = 0x0b77;
constexpr uint32_t kAlternateSyntaxBsid = 6;  // Annex D.
constexpr uint32_t kFullRateBsid = 8;         // 9 and 10 halve the rate.
constexpr uint32_t kLastAc3Bsid = 10;
constexpr uint32_t kLastBsid = 16;

// strmtyp.
constexpr uint32_t kIndependentStream = 0;
constexpr uint32_t kDependentStream = 1;
constexpr uint32_t kConvertedStream = 2;
// In strmtyp it is reserved; in E-AC-3's fscod, fscod2 follows.
constexpr uint32_t kEscape = 3;

constexpr std::array<uint32_t, 3> kRatesHz = {48000, 44100, 32000};
constexpr std::array<uint32_t, 19> kKilobitsPerSecond = {
    32,  40,  48,  56,  64,  80,  96,  112, 128, 160,
    192, 224, 256, 320, 384, 448, 512, 576, 640};
constexpr std::array<uint32_t, 4> kBlocks = {1, 2, 3, 6};

// cmixlev and surmixlev, with what a decoder takes for the reserved code.
constexpr std::array<double, 4> kCentreDb = {-3, -4.5, -6, -4.5};
constexpr std::array<double, 4> kSurroundDb = {-3, -6, -HUGE_VAL, -6};
// lorocmixlev. lorosurmixlev reserves the codes above -1.5 dB.
constexpr std::array<double, 8> kLoRoDb = {3,  1.5,  0,  -1.5,
                                           -3, -4.5, -6, -HUGE_VAL};

bool HasCentreAndSides(int acmod) { return (acmod & 1) != 0 && acmod > 1; }
bool HasSurround(int acmod) { return (acmod & 4) != 0; }

double ReadDialnorm(BitReader& bits, size_t& position) {
  position = bits.position();
  const int code = static_cast<int>(bits.Read(5));
  return code == 0 ? kLeastDialnormLufs : -code;  // 0 is reserved.
}

double ReadCentreLevel(BitReader& bits) { return kLoRoDb[bits.Read(3)]; }
double ReadSurroundLevel(BitReader& bits) {
  return std::min(kLoRoDb[bits.Read(3)], -1.5);
}

bool SkipIfPresent(BitReader& bits, int count) {
  const bool is_present = bits.ReadFlag();
  if (is_present) bits.Skip(count);
  return is_present;
}

// `bits` stand before addbsie, and before as many optional fields of 14 bits:
// AC-3's two time codes, or Annex D's fields in their place.
size_t BsiEnd(BitReader bits, int optional_fields) {
  for (int i = 0; i < optional_fields; ++i) SkipIfPresent(bits, 14);
  if (bits.ReadFlag()) bits.Skip(size_t{8} * (bits.Read(6) + 1));
  return bits.position();
}

bool ReadProduction(BitReader& bits, MixerSettings& settings) {
  if (!bits.ReadFlag()) return false;  // audprodie
  settings.mixing_level_db_spl = 80 + bits.Read(5);
  settings.room_type = bits.Read(2);
  return true;
}

// Annex D.
void ReadExtendedBsi(BitReader& bits, MixerSettings& settings) {
  if (bits.ReadFlag()) {  // xbsi1e
    settings.preferred_downmix = bits.Read(2);
    settings.lt_rt_centre_db = ReadCentreLevel(bits);
    settings.lt_rt_surround_db = ReadSurroundLevel(bits);
    settings.lo_ro_centre_db = ReadCentreLevel(bits);
    settings.lo_ro_surround_db = ReadSurroundLevel(bits);
  }
  if (bits.ReadFlag()) {  // xbsi2e
    settings.surround_ex_mode = bits.Read(2);
    settings.headphone_mode = bits.Read(2);
    settings.converter_type = bits.Read(1);
  }
}

MixLevels LoRoLevels(const MixerSettings& settings) {
  const MixLevels usual;
  return {settings.lo_ro_centre_db.value_or(
              settings.centre_db.value_or(usual.centre_db)),
          settings.lo_ro_surround_db.value_or(
              settings.surround_db.value_or(usual.surround_db))};
}

// From fscod on.
void ReadAc3(BitReader& bits, Syncframe& frame) {
  frame.sample_rate_hz = kRatesHz[bits.Read(2)];
  bits.Skip(6);  // frmsizecod
  const uint32_t bsid = bits.Read(5);
  frame.sample_rate_hz >>= std::max(bsid, kFullRateBsid) - kFullRateBsid;
  frame.bsmod = static_cast<int>(bits.Read(3));
  const int acmod = frame.acmod = static_cast<int>(bits.Read(3));
  MixerSettings& settings = frame.settings;
  if (HasCentreAndSides(acmod)) settings.centre_db = kCentreDb[bits.Read(2)];
  if (HasSurround(acmod)) settings.surround_db = kSurroundDb[bits.Read(2)];
  if (acmod == 2) settings.surround_mode = bits.Read(2);
  frame.has_lfe = bits.ReadFlag();
  frame.metadata.dialnorm_lufs = ReadDialnorm(bits, frame.dialnorm_bit);
  frame.has_heavy_compression = SkipIfPresent(bits, 8);
  SkipIfPresent(bits, 8);  // langcod
  ReadProduction(bits, settings);
  if (acmod == 0) {
    frame.second_dialnorm_lufs = ReadDialnorm(bits, frame.second_dialnorm_bit);
    frame.has_heavy_compression |= SkipIfPresent(bits, 8);
    for (const int count : {8, 7}) SkipIfPresent(bits, count);  // As above.
  }
  settings.is_copyright = bits.Read(1);
  settings.is_original = bits.Read(1);
  frame.bsi_end_bit = BsiEnd(bits, 2);
  if (bsid == kAlternateSyntaxBsid) ReadExtendedBsi(bits, settings);
  if (acmod > 2) frame.metadata.mix_levels = LoRoLevels(settings);
}

// The start of what mixmdate announces.
void ReadMixLevels(BitReader& bits, Syncframe& frame) {
  MixerSettings& settings = frame.settings;
  if (frame.acmod > 2) settings.preferred_downmix = bits.Read(2);
  if (HasCentreAndSides(frame.acmod)) {
    settings.lt_rt_centre_db = ReadCentreLevel(bits);
    settings.lo_ro_centre_db = ReadCentreLevel(bits);
  }
  if (HasSurround(frame.acmod)) {
    settings.lt_rt_surround_db = ReadSurroundLevel(bits);
    settings.lo_ro_surround_db = ReadSurroundLevel(bits);
  }
  MixLevels levels = LoRoLevels(settings);
  if (frame.has_lfe && bits.ReadFlag()) levels.lfe_db = 10.0 - bits.Read(5);
  if (frame.acmod > 2) frame.metadata.mix_levels = levels;
}

// The rest of it, which says how to mix with an associated service.
void SkipMixingData(BitReader& bits, Syncframe& frame) {
  bool& has_any = frame.settings.has_mixing_data;
  const int programmes = frame.acmod == 0 ? 2 : 1;
  for (int i = 0; i < programmes; ++i)
    has_any |= SkipIfPresent(bits, 6);  // pgmscl
  has_any |= SkipIfPresent(bits, 6);    // extpgmscl
  const uint32_t mixdef = bits.Read(2);
  has_any |= mixdef != 0;
  if (mixdef == 1) bits.Skip(5);
  if (mixdef == 2) bits.Skip(12);
  if (mixdef == 3) bits.Skip(size_t{8} * (bits.Read(5) + 2));
  for (int i = 0; i < programmes && frame.acmod < 2; ++i) {
    has_any |= SkipIfPresent(bits, 14);  // panmean, paninfo
  }
  if (!bits.ReadFlag()) return;  // frmmixcfginfoe
  const uint32_t blocks = frame.frames / kBlockFrames;
  if (blocks == 1) return bits.Skip(5);
  for (uint32_t i = 0; i < blocks; ++i) SkipIfPresent(bits, 5);
}

// What infomdate announces.
void ReadInformation(BitReader& bits, uint32_t fscod, Syncframe& frame) {
  MixerSettings& settings = frame.settings;
  frame.bsmod = static_cast<int>(bits.Read(3));
  settings.is_copyright = bits.Read(1);
  settings.is_original = bits.Read(1);
  if (frame.acmod == 2) {
    settings.surround_mode = bits.Read(2);
    settings.headphone_mode = bits.Read(2);
  }
  if (frame.acmod >= 6) settings.surround_ex_mode = bits.Read(2);
  if (ReadProduction(bits, settings)) settings.converter_type = bits.Read(1);
  if (frame.acmod == 0) SkipIfPresent(bits, 8);  // audprodi2e
  if (fscod != kEscape) bits.Skip(1);            // sourcefscod
}

// Annex E, from strmtyp on.
void ReadEac3(BitReader& bits, Syncframe& frame) {
  const uint32_t type = bits.Read(2);
  frame.is_dependent = type == kDependentStream;
  frame.substream = static_cast<int>(bits.Read(3));
  bits.Skip(11);  // frmsiz
  const uint32_t fscod = bits.Read(2);
  const uint32_t code = bits.Read(2);  // fscod2 or numblkscod.
  frame.sample_rate_hz =
      fscod == kEscape ? kRatesHz[code] / 2 : kRatesHz[fscod];
  const uint32_t blocks = fscod == kEscape ? kBlocks.back() : kBlocks[code];
  frame.frames = blocks * kBlockFrames;
  frame.acmod = static_cast<int>(bits.Read(3));
  frame.has_lfe = bits.ReadFlag();
  bits.Skip(5);  // bsid
  frame.metadata.dialnorm_lufs = ReadDialnorm(bits, frame.dialnorm_bit);
  frame.has_heavy_compression = SkipIfPresent(bits, 8);
  if (frame.acmod == 0) {
    frame.second_dialnorm_lufs = ReadDialnorm(bits, frame.second_dialnorm_bit);
    frame.has_heavy_compression |= SkipIfPresent(bits, 8);
  }
  if (frame.is_dependent) SkipIfPresent(bits, 16);  // chanmap
  if (bits.ReadFlag()) {                            // mixmdate
    ReadMixLevels(bits, frame);
    if (type == kIndependentStream) SkipMixingData(bits, frame);
  }
  if (bits.ReadFlag()) ReadInformation(bits, fscod, frame);
  const bool is_short = blocks != kBlocks.back();
  if (type == kIndependentStream && is_short) bits.Skip(1);  // convsync
  if (type == kConvertedStream && (!is_short || bits.ReadFlag())) {
    bits.Skip(6);  // frmsizecod
  }
  frame.bsi_end_bit = BsiEnd(bits, 0);
  if (bits.ReadFlag()) {  // addbsie
    bits.Skip(6 + 7);
    frame.has_objects = bits.ReadFlag();  // flag_ec3_extension_type_a
  }
}

uint32_t Bsid(std::span<const uint8_t> head) { return head[5] >> 3; }

void FlipBit(size_t bit, std::span<uint8_t> bytes) {
  bytes[bit / 8] ^= 0x80 >> bit % 8;
}

// AC-3's crc1 comes ahead of what it guards. Flipping a bit `distance` bits
// after its last is undone by adding x^-distance to it, and then crc2 holds
// too.
uint16_t Crc1Change(size_t distance) {
  uint32_t change = 1;
  for (size_t i = 0; i < distance; ++i) {
    change = ((change & 1) != 0 ? change ^ kCrc16Polynomial : change) >> 1;
  }
  return change;
}

void WriteCrc2(std::span<uint8_t> frame) {
  const size_t at = frame.size() - 2;
  uint16_t crc = Crc16(frame.subspan(2, at - 2));
  if (crc == kSyncWord) {  // The bit before it exists to avoid this.
    frame[at - 1] ^= 1;
    crc = Crc16(frame.subspan(2, at - 2));
  }
  frame[at] = crc >> 8;
  frame[at + 1] = crc & 0xff;
}

}  // namespace

const char* Syncframe::service_name() const {
  constexpr std::array kNames = {"complete main",     "music and effects",
                                 "visually impaired", "hearing impaired",
                                 "dialogue",          "commentary",
                                 "emergency",         "karaoke"};
  return bsmod == 7 && acmod == 1 ? "voice over" : kNames.at(bsmod);
}

size_t FrameBytes(std::span<const uint8_t> head) {
  if (head.size() < kHeadBytes || BitReader(head).Peek(16) != kSyncWord ||
      Bsid(head) > kLastBsid) {
    return 0;
  }
  const uint32_t fscod = head[4] >> 6;
  if (Bsid(head) > kLastAc3Bsid) {
    const size_t bytes = 2 * (size_t{1} + ((head[2] & 7) << 8 | head[3]));
    const bool is_reserved = head[2] >> 6 == kEscape || head[4] >> 4 == 0xf;
    return is_reserved || bytes <= kHeadBytes ? 0 : bytes;
  }
  const uint32_t frmsizecod = head[4] & 0x3f;
  if (fscod >= kRatesHz.size() || frmsizecod / 2 >= kKilobitsPerSecond.size()) {
    return 0;
  }
  // At 44.1 kHz a frame is no whole number of words, and odd codes add one.
  const size_t words =
      kKilobitsPerSecond[frmsizecod / 2] * 1000 * (1536 / 16) / kRatesHz[fscod];
  return 2 * (words + (fscod == 1 ? frmsizecod % 2 : 0));
}

std::optional<Syncframe> ParseSyncframe(std::span<const uint8_t> bytes) {
  Syncframe frame = {.bytes = FrameBytes(bytes)};
  if (frame.bytes == 0) return std::nullopt;
  BitReader bits(bytes.first(std::min(bytes.size(), frame.bytes)));
  frame.is_enhanced = Bsid(bytes) > kLastAc3Bsid;
  if (frame.is_enhanced) {
    bits.Skip(16);
    ReadEac3(bits, frame);
  } else {
    bits.Skip(32);
    ReadAc3(bits, frame);
  }
  if (bits.overrun()) return std::nullopt;
  return frame;
}

std::optional<StreamMetadata> ReadMetadata(std::span<const uint8_t> bytes) {
  const std::optional<Syncframe> frame = ParseSyncframe(bytes);
  if (!frame || !frame->is_main()) return std::nullopt;
  return frame->metadata;
}

std::optional<Syncframe> ParseIntactSyncframe(std::span<const uint8_t> bytes) {
  const size_t size = FrameBytes(bytes);
  if (size == 0 || size > bytes.size() ||
      Crc16(bytes.subspan(2, size - 2)) != 0) {
    return std::nullopt;
  }
  // The CRC is no part of bsi().
  return ParseSyncframe(bytes.first(size - 2));
}

void SetDialnorm(const Syncframe& header, size_t bit, int lufs,
                 std::span<uint8_t> frame) {
  constexpr size_t kLastCrc1Bit = 31;
  BitReader bits(frame);
  bits.Seek(bit);
  const uint32_t flips =
      bits.Read(5) ^ -std::clamp(lufs, kLeastDialnormLufs, kMostDialnormLufs);
  if (flips == 0) return;
  for (size_t i = 0; i < 5; ++i) {
    if ((flips & 0x10 >> i) == 0) continue;
    FlipBit(bit + i, frame);
    if (header.is_enhanced) continue;
    const uint16_t change = Crc1Change(bit + i - kLastCrc1Bit);
    frame[2] ^= change >> 8;
    frame[3] ^= change & 0xff;
  }
  if (header.is_enhanced) WriteCrc2(frame.first(header.bytes));
}

}  // namespace loudmill::ac3
