#include "container/ts/write/signalling.h"

#include <algorithm>
#include <array>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/ac3/syncframe.h"
#include "codec/mpeg4/program_config.h"

namespace loudmill::ts {
namespace {

constexpr uint8_t kProgramMapTable = 2;
constexpr size_t kMostSectionBytes = 1024;

enum StreamType : uint8_t {
  kMpeg1Audio = 0x03,
  kMpeg2Audio = 0x04,
  kPrivate = 0x06,
  kAdts = 0x0f,
  kLatm = 0x11,
  kAtscAc3 = 0x81,
  kAtscEac3 = 0x87,
};

// Of ISO/IEC 13818-1, ETSI EN 300 468 and ATSC A/52.
constexpr uint8_t kRegistration = 0x05;
constexpr uint8_t kMaximumBitRate = 0x0e;
constexpr uint8_t kDvbAc3 = 0x6a;
constexpr uint8_t kDvbEac3 = 0x7a;
constexpr uint8_t kDvbExtension = 0x7f;
constexpr uint8_t kSupplementaryAudio = 0x06;  // An extension.
constexpr uint8_t kAtscAc3Descriptor = 0x81;
// With MPEG audio, MPEG-4 audio, AAC, DTS, DVB's AAC and ATSC's E-AC-3.
constexpr std::array<uint8_t, 12> kCodecDescriptors = {
    kRegistration, kDvbAc3, kDvbEac3, kDvbExtension, kAtscAc3Descriptor,
    0x03,          0x1c,    0x2b,     0x2e,          0x7b,
    0x7c,          0xcc};

bool IsOfCodec(const Descriptor& descriptor) {
  if (descriptor.tag == kDvbExtension && !descriptor.body.empty())
    return descriptor.body[0] != kSupplementaryAudio;
  return std::ranges::count(kCodecDescriptors, descriptor.tag) != 0;
}

}  // namespace

Signalling::Signalling(const CodedStream& stream, Bytes first_packet,
                       bool keeps_channels)
    : config_(stream.config), keeps_channels_(keeps_channels) {
  if (config_.family == CodecFamily::kMpeg4) {
    codec_ = Codec::kAac;
  } else if (const auto frame = ac3::ParseSyncframe(first_packet)) {
    codec_ = frame->is_enhanced ? Codec::kEac3 : Codec::kAc3;
    ac3_rate_code_ = (first_packet[4] & 0x3f) / 2;  // Of frmsizecod.
  }
}

std::vector<uint8_t> Signalling::AdtsFrame(Bytes unit) const {
  constexpr size_t kHeaderBytes = 7;
  constexpr uint32_t kProgramConfigId = 5;
  BitReader config(config_.bytes);
  const uint32_t object_type = config.Read(5);
  const uint32_t rate_index = config.Read(4);
  const uint32_t channels = config.Read(4);
  BitWriter elements;
  if (channels == 0) {
    config.Skip(3);  // GASpecificConfig's flags.
    elements.Write(kProgramConfigId, 3);
    mpeg4::WriteProgramConfig(mpeg4::ReadProgramConfig(config), elements);
  }
  elements.WriteBytes(unit);
  const std::vector<uint8_t> block = elements.Finish();
  BitWriter frame;
  frame.Write(0xfff1, 16);  // MPEG-4, without a CRC.
  frame.Write(object_type - 1, 2);
  frame.Write(rate_index, 4);
  frame.Write(channels, 4);
  frame.Write(kHeaderBytes + block.size(), 4 + 13);
  frame.Write(0x7ff, 11);  // A variable rate.
  frame.Write(0, 2);       // One block.
  frame.WriteBytes(block);
  return frame.Finish();
}

std::vector<uint8_t> Signalling::MakePes(Bytes unit, int64_t pts_ticks) const {
  constexpr uint32_t kAudioStream = 0xc0;
  constexpr uint32_t kPrivateStream = 0xbd;
  constexpr size_t kHeaderBytes = 8;  // After the length.
  const std::vector<uint8_t> adts =
      codec_ == Codec::kAac ? AdtsFrame(unit) : std::vector<uint8_t>();
  if (!adts.empty()) unit = adts;
  const bool is_dolby = codec_ == Codec::kAc3 || codec_ == Codec::kEac3;
  BitWriter pes;
  pes.Write(0x100 | (is_dolby ? kPrivateStream : kAudioStream), 32);
  pes.Write(kHeaderBytes + unit.size(), 16);
  pes.Write(0x848005, 24);  // Aligned, with a PTS in five bytes.
  pes.Write(0x21 | (pts_ticks >> 30 & 7) << 1, 8);
  pes.Write((pts_ticks >> 15 & 0x7fff) << 1 | 1, 16);
  pes.Write((pts_ticks & 0x7fff) << 1 | 1, 16);
  pes.WriteBytes(unit);
  return pes.Finish();
}

bool Signalling::Describes(uint8_t stream_type, Bytes descriptors) const {
  const auto is_private_with = [&](uint8_t tag) {
    return stream_type == kPrivate &&
           std::ranges::count(SplitDescriptors(descriptors), tag,
                              &Descriptor::tag) != 0;
  };
  if (!keeps_channels_) return false;
  if (codec_ == Codec::kAc3)
    return stream_type == kAtscAc3 || is_private_with(kDvbAc3);
  // AAC's descriptors name a profile, and the old one may have had SBR.
  return codec_ == Codec::kEac3 &&
         (stream_type == kAtscEac3 || is_private_with(kDvbEac3));
}

void Signalling::Describe(uint8_t& stream_type,
                          std::vector<uint8_t>& descriptors) const {
  const bool is_same = Describes(stream_type, descriptors);
  std::vector<uint8_t> kept;
  for (const Descriptor& descriptor : SplitDescriptors(descriptors)) {
    if (descriptor.tag == kMaximumBitRate ||
        (!is_same && IsOfCodec(descriptor)))
      continue;
    kept.insert(kept.end(),
                {descriptor.tag, static_cast<uint8_t>(descriptor.body.size())});
    const size_t body = kept.size();
    kept.insert(kept.end(), descriptor.body.begin(), descriptor.body.end());
    if (descriptor.tag == kAtscAc3Descriptor && codec_ == Codec::kAc3 &&
        descriptor.body.size() > 1)
      kept[body + 1] =
          ac3_rate_code_ << 2 | (kept[body + 1] & 3);  // bit_rate_code
  }
  descriptors = std::move(kept);
  if (is_same) return;
  const bool is_enhanced = codec_ == Codec::kEac3;
  if (codec_ == Codec::kAac) {
    stream_type = kAdts;
  } else if (codec_ == Codec::kMpegAudio) {
    stream_type = config_.sample_rate_hz >= 32000 ? kMpeg1Audio : kMpeg2Audio;
  } else if (stream_type <= kPrivate || stream_type == kLatm) {  // As in DVB.
    stream_type = kPrivate;
    descriptors.insert(descriptors.end(),
                       {is_enhanced ? kDvbEac3 : kDvbAc3, 1, 0});
  } else {
    stream_type = is_enhanced ? kAtscEac3 : kAtscAc3;
    const char* format = is_enhanced ? "EAC3" : "AC-3";
    descriptors.insert(descriptors.end(), {kRegistration, 4});
    descriptors.insert(descriptors.end(), format, format + 4);
  }
}

std::vector<uint8_t> Signalling::RewriteProgramMap(Bytes section,
                                                   uint32_t pid) const {
  constexpr size_t kFixedBytes = 12;
  constexpr size_t kEntryBytes = 5;
  const auto unchanged = [&] {
    return std::vector(section.begin(), section.end());
  };
  if (section.size() < kFixedBytes + kCrcBytes ||
      section[0] != kProgramMapTable || SectionCrc(section) != 0) {
    return unchanged();
  }
  BitReader bits(section.first(section.size() - kCrcBytes));
  BitWriter writer;
  writer.WriteBytes(
      TakeBytes(bits, kFixedBytes + ((section[10] & 0xf) << 8 | section[11])));
  while (bits.bits_left() >= 8 * kEntryBytes) {
    auto stream_type = static_cast<uint8_t>(bits.Read(8));
    const uint32_t place = bits.Read(20);  // The PID, between reserved bits.
    const Bytes old = TakeBytes(bits, bits.Read(12));
    std::vector<uint8_t> descriptors(old.begin(), old.end());
    if ((place >> 4 & 0x1fff) == pid) Describe(stream_type, descriptors);
    writer.Write(stream_type, 8);
    writer.Write(place, 20);
    writer.Write(descriptors.size(), 12);
    writer.WriteBytes(descriptors);
  }
  std::vector<uint8_t> bytes = writer.Finish();
  if (bytes.size() + kCrcBytes > kMostSectionBytes) return unchanged();
  const size_t length = bytes.size() + kCrcBytes - kSectionHeaderBytes;
  bytes[1] = (bytes[1] & 0xf0) | length >> 8;
  bytes[2] = length & 0xff;
  writer.WriteBytes(bytes);
  writer.Write(SectionCrc(bytes), 32);
  return writer.Finish();
}

}  // namespace loudmill::ts
