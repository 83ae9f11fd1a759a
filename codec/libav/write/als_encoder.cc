#include <algorithm>
#include <utility>

#include "audio/status.h"
#include "codec/als/encoder/encoder.h"
#include "codec/libav/handles.h"
#include "codec/libav/log.h"
#include "codec/libav/write/packet_encoder.h"

namespace loudmill::libav {
namespace {

class AlsEncoder final : public PacketEncoder {
 public:
  AlsEncoder(std::unique_ptr<als::Encoder> encoder, const AudioFormat& format)
      : encoder_(std::move(encoder)) {
    parameters_->codec_type = AVMEDIA_TYPE_AUDIO;
    parameters_->codec_id = AV_CODEC_ID_MP4ALS;
    parameters_->sample_rate = static_cast<int>(format.sample_rate_hz);
    parameters_->ch_layout.nb_channels =
        static_cast<int>(format.channel_count());
    parameters_->bits_per_raw_sample = format.integer_bits;
    SetExtradata(encoder_->Mpeg4Config(), *parameters_);
  }

  const AVCodecParameters& parameters() const override { return *parameters_; }

  absl::Status Add(const AudioBlock& block, PacketHandler handle) override {
    ASSIGN_OR_RETURN(const auto units, encoder_->Add(block));
    return Emit(units, handle);
  }

  // The length and CRC are known only now. They reach the muxer as FLAC's do:
  // on an empty packet.
  absl::Status Finish(PacketHandler handle) override {
    RETURN_IF_ERROR(Emit(encoder_->Finish(), handle));
    const std::vector<uint8_t> config = encoder_->Mpeg4Config();
    const Owned<AVPacket> packet = NewPacket();
    packet->pts = packet->dts = frames_;
    std::copy(config.begin(), config.end(),
              Allocated(Av().av_packet_new_side_data(
                  packet.get(), AV_PKT_DATA_NEW_EXTRADATA, config.size())));
    return handle(*packet);
  }

  std::vector<std::string> warnings() const override {
    return encoder_->warnings();
  }

 private:
  absl::Status Emit(const std::vector<als::EncodedUnit>& units,
                    PacketHandler handle) {
    for (const als::EncodedUnit& unit : units) {
      const Owned<AVPacket> packet = NewPacket();
      RETURN_IF_ERROR(ToStatus(
          Av().av_new_packet(packet.get(), static_cast<int>(unit.bytes.size())),
          "an ALS unit"));
      std::copy(unit.bytes.begin(), unit.bytes.end(), packet->data);
      packet->pts = packet->dts = frames_;
      packet->duration = static_cast<int64_t>(unit.frames);
      packet->flags = AV_PKT_FLAG_KEY;
      frames_ += packet->duration;
      RETURN_IF_ERROR(handle(*packet));
    }
    return absl::OkStatus();
  }

  std::unique_ptr<als::Encoder> encoder_;
  Owned<AVCodecParameters> parameters_ = NewCodecParameters();
  int64_t frames_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PacketEncoder>> OpenAlsEncoder(
    const AudioFormat& format, uint64_t frames) {
  RETURN_IF_ERROR(LoadCodecs());
  ASSIGN_OR_RETURN(auto encoder,
                   als::Encoder::Open(format, {.expected_frames = frames}));
  return std::make_unique<AlsEncoder>(std::move(encoder), format);
}

}  // namespace loudmill::libav
