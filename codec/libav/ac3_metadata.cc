#include "codec/libav/ac3_metadata.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "audio/bit_reader.h"

namespace loudmill::libav {
namespace {

constexpr uint32_t kSyncWord = 0x0b77;
constexpr uint32_t kAlternateSyntaxBsid = 6;  // Annex D.
constexpr uint32_t kLastAc3Bsid = 10;
constexpr uint32_t kDependentStream = 1;

// cmixlev and surmixlev, with what a decoder takes for the reserved code.
constexpr std::array<double, 4> kCentreDb = {-3, -4.5, -6, -4.5};
constexpr std::array<double, 4> kSurroundDb = {-3, -6, -HUGE_VAL, -6};
// lorocmixlev. lorosurmixlev reserves the codes above -1.5 dB.
constexpr std::array<double, 8> kLoRoDb = {3,  1.5,  0,  -1.5,
                                           -3, -4.5, -6, -HUGE_VAL};

bool HasCentreAndSides(uint32_t acmod) { return (acmod & 1) != 0 && acmod > 1; }
bool HasSurround(uint32_t acmod) { return (acmod & 4) != 0; }

double ReadDialnorm(BitReader& bits) {
  const int code = static_cast<int>(bits.Read(5));
  return code == 0 ? -31 : -code;  // 0 is reserved, and read as 31.
}

double ReadLoRoSurround(BitReader& bits) {
  return std::min(kLoRoDb[bits.Read(3)], -1.5);
}

void SkipIfPresent(BitReader& bits, int count) {
  if (bits.ReadFlag()) bits.Skip(count);
}

// From bsmod on.
StreamMetadata ReadAc3(BitReader& bits, uint32_t bsid) {
  bits.Skip(3);  // bsmod
  const uint32_t acmod = bits.Read(3);
  MixLevels levels;
  if (HasCentreAndSides(acmod)) levels.centre_db = kCentreDb[bits.Read(2)];
  if (HasSurround(acmod)) levels.surround_db = kSurroundDb[bits.Read(2)];
  if (acmod == 2) bits.Skip(2);  // dsurmod
  bits.Skip(1);                  // lfeon
  StreamMetadata metadata = {ReadDialnorm(bits)};
  if (acmod <= 2) return metadata;
  if (bsid == kAlternateSyntaxBsid) {
    SkipIfPresent(bits, 8);  // compr
    SkipIfPresent(bits, 8);  // langcod
    SkipIfPresent(bits, 7);  // mixlevel, roomtyp
    bits.Skip(2);            // copyrightb, origbs
    if (bits.ReadFlag()) {   // xbsi1e
      bits.Skip(8);          // dmixmod, ltrtcmixlev, ltrtsurmixlev
      levels.centre_db = kLoRoDb[bits.Read(3)];
      levels.surround_db = ReadLoRoSurround(bits);
    }
  }
  metadata.mix_levels = levels;
  return metadata;
}

// Annex E, from acmod on.
StreamMetadata ReadEac3(BitReader& bits) {
  const uint32_t acmod = bits.Read(3);
  const bool has_lfe = bits.ReadFlag();
  bits.Skip(5);  // bsid
  StreamMetadata metadata = {ReadDialnorm(bits)};
  SkipIfPresent(bits, 8);                               // compr
  if (acmod <= 2 || !bits.ReadFlag()) return metadata;  // mixmdate
  MixLevels& levels = metadata.mix_levels.emplace();
  bits.Skip(2);  // dmixmod
  if (HasCentreAndSides(acmod)) {
    bits.Skip(3);  // ltrtcmixlev
    levels.centre_db = kLoRoDb[bits.Read(3)];
  }
  if (HasSurround(acmod)) {
    bits.Skip(3);  // ltrtsurmixlev
    levels.surround_db = ReadLoRoSurround(bits);
  }
  if (has_lfe && bits.ReadFlag()) levels.lfe_db = 10.0 - bits.Read(5);
  return metadata;
}

}  // namespace

std::optional<StreamMetadata> ReadAc3Metadata(std::span<const uint8_t> frame) {
  BitReader bits(frame);
  if (bits.Read(16) != kSyncWord) return std::nullopt;
  const uint32_t stream_type = bits.Read(2);  // E-AC-3 only, as is the next.
  const uint32_t substream = bits.Read(3);
  bits.Seek(40);  // bsid has the same place in both.
  const uint32_t bsid = bits.Read(5);
  StreamMetadata metadata;
  if (bsid <= kLastAc3Bsid) {
    metadata = ReadAc3(bits, bsid);
  } else if (stream_type == kDependentStream || substream != 0) {
    return std::nullopt;
  } else {
    bits.Seek(36);
    metadata = ReadEac3(bits);
  }
  if (bits.overrun()) return std::nullopt;
  return metadata;
}

}  // namespace loudmill::libav
