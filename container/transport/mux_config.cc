#include "container/transport/mux_config.h"

#include <array>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/usac/config.h"

namespace loudmill::transport {
namespace {

using mpeg4::BitString;
using mpeg4::ObjectType;

// By HVXCframeLengthTableIndex: 2 and 4 kbit/s.
constexpr std::array<std::array<size_t, 4>, 2> kHvxcBits = {
    {{40, 28, 2, 0}, {80, 40, 25, 3}}};

// By CELPframeLengthTableIndex: a frame at the fixed rate, and the shorter one
// of fine rate control.
constexpr auto kCelpBits = std::to_array<uint16_t>(
    {154, 170, 186, 147, 156, 165, 114, 120, 126, 132, 138, 142, 146,
     154, 166, 174, 182, 190, 198, 206, 210, 214, 110, 114, 118, 120,
     122, 186, 218, 230, 242, 254, 266, 278, 286, 294, 318, 342, 358,
     374, 390, 406, 422, 136, 142, 148, 154, 160, 166, 170, 174, 186,
     198, 206, 214, 222, 230, 238, 216, 160, 280, 338});
constexpr auto kShorterCelpBits = std::to_array<uint16_t>(
    {134, 150, 166, 127, 136, 145, 94,  100, 106, 112, 118, 122, 126,
     134, 146, 154, 162, 170, 178, 186, 190, 194, 90,  94,  98,  100,
     102, 166, 174, 186, 198, 210, 222, 234, 242, 250, 276, 298, 314,
     330, 346, 362, 378, 92,  98,  104, 110, 116, 122, 126, 130, 142,
     154, 162, 170, 178, 186, 194, 172, 116, 238, 296});
constexpr size_t kFirstWidebandCelp = 28;

absl::Status Lacking(absl::string_view feature) {
  return absl::UnimplementedError(
      absl::StrCat("LATM with ", feature, " is not implemented"));
}

// LatmGetValue().
uint32_t ReadValue(BitReader& bits) {
  return bits.Read(8 * (static_cast<int>(bits.Read(2)) + 1));
}

// Version 0 states no length, so the configuration must be parsed to find it.
absl::StatusOr<size_t> MeasureAudioConfig(BitReader bits) {
  // A copy, because padding inside it counts from its own start.
  const BitString rest = BitString::Read(bits, bits.bits_left());
  ASSIGN_OR_RETURN(
      const mpeg4::AudioSpecificConfig config,
      ParseAudioSpecificConfig(rest.bytes, mpeg4::ConfigLength::kUnknown));
  if (config.end_bit) return *config.end_bit;
  if (config.object_type != ObjectType::kUsac)
    return Lacking(DescribeObjectType(config.object_type));
  BitReader usac_bits(rest.bytes);
  usac_bits.Seek(config.specific_config_bit);
  RETURN_IF_ERROR(usac::ParseConfig(usac_bits).status());
  return usac_bits.position();
}

absl::StatusOr<BitString> ReadAudioConfig(BitReader& bits, uint32_t version,
                                          const BitString& latest) {
  size_t bit_count = latest.bit_count;
  if (version == 1) {
    bit_count = ReadValue(bits);  // ascLen
  } else if (BitReader copy = bits;
             bit_count == 0 || BitString::Read(copy, bit_count) != latest) {
    ASSIGN_OR_RETURN(bit_count, MeasureAudioConfig(bits));
  }
  if (bit_count == 0 || bit_count > bits.bits_left()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "an AudioSpecificConfig of ", bit_count, " bits does not fit"));
  }
  return BitString::Read(bits, bit_count);
}

bool IsEither(const MuxStream& stream, ObjectType plain, ObjectType resilient) {
  BitReader bits(stream.audio.bytes);
  const ObjectType type = mpeg4::ReadObjectType(bits);
  return type == plain || type == resilient;
}

// CELP is not decoded, but a programme beside it must be found.
absl::StatusOr<std::vector<size_t>> ReadCelpLengths(BitReader& bits,
                                                    uint32_t length_type) {
  const size_t index = bits.Read(6);
  if (index >= kCelpBits.size())
    return absl::InvalidArgumentError("CELPframeLengthTableIndex is reserved");
  if (length_type == 4) return std::vector<size_t>{kCelpBits[index]};
  const size_t longest =
      kCelpBits[index] + 2;  // Two bits tell the kind of frame.
  if (length_type == 3)
    return std::vector<size_t>{longest, kShorterCelpBits[index], 0, 0};
  return std::vector<size_t>{longest, index < kFirstWidebandCelp ? 23U : 40U, 8,
                             2};
}

// From frameLengthType on. `below` is null for a programme's first layer.
absl::Status ReadFraming(BitReader& bits, const MuxConfig& config,
                         const MuxStream* below, MuxStream& stream) {
  const uint32_t length_type = bits.Read(3);
  if (length_type == 0) {
    bits.Skip(8);  // latmBufferFullness
    if (!config.has_same_framing && below != nullptr &&
        IsEither(stream, ObjectType::kAacScalable,
                 ObjectType::kErAacScalable) &&
        IsEither(*below, ObjectType::kCelp, ObjectType::kErCelp)) {
      bits.Skip(6);  // coreFrameOffset
    }
  } else if (length_type == 1) {
    stream.payload_bits = {size_t{8} * (bits.Read(9) + 20)};
  } else if (length_type == 2) {
    return absl::InvalidArgumentError("frameLengthType is reserved");
  } else if (length_type >= 6) {
    const std::array<size_t, 4>& lengths = kHvxcBits[bits.Read(1)];
    stream.payload_bits.assign(lengths.begin(),
                               lengths.begin() + (length_type == 6 ? 1 : 4));
  } else if (below != nullptr) {
    return Lacking("enhancement layers of CELP");
  } else {
    ASSIGN_OR_RETURN(stream.payload_bits, ReadCelpLengths(bits, length_type));
  }
  return absl::OkStatus();
}

absl::Status AddStream(BitReader& bits, size_t programme,
                       const MuxConfig& latest, MuxConfig& config) {
  const size_t index = config.streams.size();
  const MuxStream* const before = index > 0 ? &config.streams.back() : nullptr;
  MuxStream stream = {programme, {}};
  if (before != nullptr && bits.ReadFlag()) {  // useSameConfig
    stream.audio = before->audio;
  } else {
    const bool is_known = latest.version == 0 && index < latest.streams.size();
    ASSIGN_OR_RETURN(
        stream.audio,
        ReadAudioConfig(bits, config.version,
                        is_known ? latest.streams[index].audio : BitString()));
  }
  RETURN_IF_ERROR(ReadFraming(
      bits, config,
      before != nullptr && before->programme == programme ? before : nullptr,
      stream));
  config.streams.push_back(std::move(stream));
  return absl::OkStatus();
}

void SkipOtherDataLength(BitReader& bits, uint32_t version) {
  if (version == 1) {
    ReadValue(bits);
    return;
  }
  for (bool goes_on = true; goes_on; bits.Skip(8)) goes_on = bits.ReadFlag();
}

}  // namespace

absl::StatusOr<MuxConfig> ReadMuxConfig(BitReader& bits,
                                        const MuxConfig& latest) {
  MuxConfig config;
  config.version = bits.Read(1);
  if (config.version == 1) {
    if (bits.ReadFlag()) return Lacking("audioMuxVersionA 1");
    ReadValue(bits);  // taraBufferFullness
  }
  config.has_same_framing = bits.ReadFlag();
  config.subframe_count = bits.Read(6) + 1;
  const size_t programme_count = bits.Read(4) + 1;
  for (size_t programme = 0; programme < programme_count; ++programme) {
    for (size_t layers = bits.Read(3) + 1; layers > 0; --layers) {
      RETURN_IF_ERROR(AddStream(bits, programme, latest, config));
    }
  }
  if (bits.ReadFlag()) SkipOtherDataLength(bits, config.version);
  if (bits.ReadFlag()) bits.Skip(8);  // crcCheckSum
  return config;
}

}  // namespace loudmill::transport
