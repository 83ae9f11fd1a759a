#include "container/transport/loas.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg4/describe.h"
#include "codec/usac/config.h"

namespace loudmill::transport {
namespace {

using mpeg4::BitString;

constexpr uint32_t kSyncWord = 0x2b7;
constexpr size_t kHeaderBytes = 3;

// StreamMuxConfig(), for one programme of one layer.
struct MuxConfig {
  uint32_t version = 0;
  uint32_t units_per_frame = 1;
  BitString audio;  // The AudioSpecificConfig.
  std::optional<size_t> fixed_unit_bytes;
};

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
  RETURN_IF_ERROR(CheckImplemented(config));
  if (config.end_bit) return *config.end_bit;
  if (config.object_type != mpeg4::ObjectType::kUsac) {
    return Lacking(DescribeObjectType(config.object_type));
  }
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

void SkipOtherDataLength(BitReader& bits, uint32_t version) {
  if (version == 1) {
    ReadValue(bits);
    return;
  }
  for (bool goes_on = true; goes_on; bits.Skip(8)) goes_on = bits.ReadFlag();
}

absl::StatusOr<MuxConfig> ReadMuxConfig(BitReader& bits,
                                        const MuxConfig& latest) {
  MuxConfig config;
  config.version = bits.Read(1);
  if (config.version == 1) {
    if (bits.ReadFlag()) return Lacking("audioMuxVersionA 1");
    ReadValue(bits);  // taraBufferFullness
  }
  if (!bits.ReadFlag()) return Lacking("streams framed apart");
  config.units_per_frame = bits.Read(6) + 1;
  if (bits.Read(4) != 0) return Lacking("several programmes");
  if (bits.Read(3) != 0) return Lacking("several layers");
  ASSIGN_OR_RETURN(
      config.audio,
      ReadAudioConfig(bits, config.version,
                      latest.version == 0 ? latest.audio : BitString{}));
  const uint32_t length_type = bits.Read(3);
  if (length_type == 0) {
    bits.Skip(8);  // latmBufferFullness
  } else if (length_type == 1) {
    config.fixed_unit_bytes = bits.Read(9) + 20;
  } else {
    return Lacking(length_type >= 6 ? "HVXC frames" : "CELP frames");
  }
  if (bits.ReadFlag()) SkipOtherDataLength(bits, config.version);
  if (bits.ReadFlag()) bits.Skip(8);  // crcCheckSum
  return config;
}

// PayloadLengthInfo().
size_t ReadUnitBytes(BitReader& bits) {
  size_t count = 0;
  for (uint32_t step = 255; step == 255; count += step) step = bits.Read(8);
  return count;
}

// Units are not aligned in a frame.
void AppendUnit(BitReader& bits, size_t count, FrameContents& contents) {
  const size_t start = contents.payload.size();
  contents.payload.resize(start + count);
  uint8_t* const unit = contents.payload.data() + start;
  const uint8_t* const from = bits.bytes().data() + bits.position() / 8;
  const size_t shift = bits.position() % 8;
  if (shift == 0) {
    std::copy_n(from, count, unit);
  } else {
    for (size_t i = 0; i < count; ++i) {
      unit[i] =
          static_cast<uint8_t>(from[i] << shift | from[i + 1] >> (8 - shift));
    }
  }
  bits.Skip(8 * count);
  contents.unit_ends.push_back(contents.payload.size());
}

class LoasSyntax final : public FrameSyntax {
 public:
  // AudioMuxElement().
  absl::Status Parse(std::span<const uint8_t> frame,
                     FrameContents& contents) override {
    BitReader bits(frame.subspan(kHeaderBytes));
    std::optional<MuxConfig> repeated;
    if (!bits.ReadFlag()) {  // useSameStreamMux
      ASSIGN_OR_RETURN(repeated, ReadMuxConfig(bits, config_));
    } else if (contents.config.empty()) {
      return absl::OkStatus();
    }
    const MuxConfig& config = repeated ? *repeated : config_;
    for (uint32_t i = 0; i < config.units_per_frame; ++i) {
      const size_t count = config.fixed_unit_bytes ? *config.fixed_unit_bytes
                                                   : ReadUnitBytes(bits);
      if (bits.overrun() || count > bits.bits_left() / 8) {
        return absl::InvalidArgumentError("an access unit overruns its frame");
      }
      AppendUnit(bits, count, contents);
    }
    if (repeated) {
      config_ = *std::move(repeated);
      contents.config = config_.audio.bytes;
    }
    return absl::OkStatus();
  }

  bool Continues(std::span<const uint8_t> /*frame*/,
                 std::span<const uint8_t> /*following*/) const override {
    return true;
  }

  std::vector<Property> properties() const override {
    return {{"transport", "LATM/LOAS"},
            {"audio_mux_version", absl::StrCat(config_.version)}};
  }

 private:
  MuxConfig config_;
};

}  // namespace

size_t LoasFrameLength(std::span<const uint8_t> head) {
  BitReader bits(head);
  if (bits.Read(11) != kSyncWord) return 0;
  const size_t body_bytes = bits.Read(13);
  return bits.overrun() || body_bytes == 0 ? 0 : kHeaderBytes + body_bytes;
}

std::unique_ptr<FrameSyntax> MakeLoasSyntax() {
  return std::make_unique<LoasSyntax>();
}

}  // namespace loudmill::transport
