#include "codec/usac/decoder.h"

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/usac/config.h"
#include "codec/usac/frame_decoder.h"
#include "codec/usac/pre_roll.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {
namespace {

absl::StatusOr<Config> ParseCodecConfig(const CodecConfig& codec) {
  ASSIGN_OR_RETURN(const mpeg4::AudioSpecificConfig header,
                   mpeg4::ParseAudioSpecificConfig(codec.bytes));
  if (header.object_type != mpeg4::ObjectType::kUsac) {
    return absl::InvalidArgumentError("the configuration is not one of USAC");
  }
  BitReader bits(codec.bytes);
  bits.Seek(header.specific_config_bit);
  return ParseConfig(bits);
}

class UsacDecoder final : public Decoder {
 public:
  explicit UsacDecoder(PacketSource& packets) : packets_(packets) {}

  absl::Status Configure(Config config) {
    ASSIGN_OR_RETURN(frames_, FrameDecoder::Create(config));
    output_ = BlockBuffer({config.sample_rate_hz, config.layout},
                          config.frame_length);
    config_ = std::move(config);
    return absl::OkStatus();
  }

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
    if (!packet) return output_.View(0);
    if (const absl::Status status = Decode(*packet); !status.ok()) {
      return At(absl::StrCat("USAC frame ", frame_count_, " at byte ",
                             packet->offset_bytes),
                status);
    }
    ++frame_count_;
    return output_.View(config_.frame_length);
  }

  std::string codec_name() const override { return "usac"; }
  const AudioFormat& format() const override { return output_.format(); }

  StreamNotes notes() const override {
    StreamNotes notes;
    notes.properties = {{"frame_length", absl::StrCat(config_.frame_length)}};
    notes.tools = tools_.Names();
    return notes;
  }

 private:
  absl::Status Decode(const Packet& packet) {
    if (packet.damaged) return absl::DataLossError("it is damaged or missing");
    ASSIGN_OR_RETURN(std::optional<PreRoll> pre_roll,
                     FindPreRoll(config_, packet.bytes));
    const bool reconfigures =
        pre_roll && pre_roll->config && *pre_roll->config != config_;
    if (packet.new_config != nullptr || (reconfigures && frame_count_ > 0)) {
      return absl::UnimplementedError(
          "a change of configuration is not supported");
    }
    if (reconfigures) RETURN_IF_ERROR(Configure(*std::move(pre_roll->config)));
    // A running decoder has already seen the frames that pre-roll repeats.
    if (pre_roll && frame_count_ == 0) {
      tools_.Add(Tool::kAudioPreRoll);
      for (const std::vector<uint8_t>& unit : pre_roll->access_units) {
        RETURN_IF_ERROR(
            At("AudioPreRoll", frames_.Decode(unit, tools_, output_)));
      }
    }
    return frames_.Decode(packet.bytes, tools_, output_);
  }

  PacketSource& packets_;
  Config config_;
  FrameDecoder frames_;
  BlockBuffer output_;
  ToolSet tools_;
  uint64_t frame_count_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& /*options*/) {
  ASSIGN_OR_RETURN(Config parsed, ParseCodecConfig(config));
  auto decoder = std::make_unique<UsacDecoder>(packets);
  RETURN_IF_ERROR(decoder->Configure(std::move(parsed)));
  return decoder;
}

}  // namespace loudmill::usac
