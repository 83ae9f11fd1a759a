#include "codec/bsac/decoder.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/bsac/frame.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/spectral/filter_bank.h"
#include "codec/spectral/output_level.h"

namespace loudmill::bsac {
namespace {

constexpr float kFullScale = 32768;

// The rate, and the channels of each frame's first element.
absl::StatusOr<AudioFormat> ParseCodecConfig(const CodecConfig& codec) {
  ASSIGN_OR_RETURN(const mpeg4::AudioSpecificConfig config,
                   mpeg4::ParseAudioSpecificConfig(codec.bytes));
  if (config.object_type != mpeg4::ObjectType::kErBsac || !config.general) {
    return absl::InvalidArgumentError(
        "the configuration is not one of ER BSAC");
  }
  if (config.sample_rate_hz < 7350 || config.sample_rate_hz > 96000) {
    return absl::InvalidArgumentError(absl::StrCat(
        "ER BSAC is not defined at ", config.sample_rate_hz, " Hz"));
  }
  for (const auto& [used, feature] :
       {std::pair(config.general->frame_length != kFrameLength,
                  "frames of 960 samples"),
        std::pair(config.general->bsac_sub_frames > 1,
                  "interleaved sub-frames"),
        std::pair(config.channel_configuration == 0,
                  "a program config element"),
        std::pair(mpeg4::IsExplicit(config.sbr), "the SBR extension"),
        std::pair(config.ep_config > 1, "the error protection tool")}) {
    if (used)
      return absl::UnimplementedError(
          absl::StrCat("ER BSAC with ", feature, " is not supported"));
  }
  return AudioFormat{config.sample_rate_hz,
                     AssumedLayout(config.channel_configuration == 1 ? 1 : 2)};
}

class BsacDecoder final : public Decoder {
 public:
  BsacDecoder(PacketSource& packets, const AudioFormat& base)
      : packets_(packets), setup_(base.sample_rate_hz) {
    Configure(base);
    // Only a frame tells of the multichannel extension, and format() must know.
    first_ = DecodeNext();
  }

  absl::StatusOr<AudioBlock> Next() override {
    return first_ ? *std::exchange(first_, std::nullopt) : DecodeNext();
  }

  std::string codec_name() const override { return "bsac"; }
  const AudioFormat& format() const override { return output_.format(); }

  StreamNotes notes() const override {
    StreamNotes notes;
    notes.properties = {{"frame_length", absl::StrCat(kFrameLength)}};
    for (const auto& [used, name] :
         {std::pair(tools_.short_windows, "short windows"),
          std::pair(tools_.tns, "TNS"), std::pair(tools_.mid_side, "M/S"),
          std::pair(tools_.intensity, "intensity stereo"),
          std::pair(tools_.noise, "PNS"),
          std::pair(tools_.segments, "segmented arithmetic coding"),
          std::pair(tools_.cut_short, "layers cut short"),
          std::pair(tools_.multichannel, "multichannel extension")}) {
      if (used) notes.tools.emplace_back(name);
    }
    if (!first_damage_.ok()) {
      notes.warnings.push_back(
          absl::StrCat("the first damage is in ", first_damage_.message()));
    }
    return notes;
  }

 private:
  absl::StatusOr<AudioBlock> DecodeNext() {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
    if (!packet) {
      // Silence is no answer for a stream of which nothing could be read.
      if (!any_decoded_) RETURN_IF_ERROR(first_damage_);
      return output_.View(0);
    }
    if (packet->new_config != nullptr) {
      ASSIGN_OR_RETURN(const AudioFormat base,
                       ParseCodecConfig(*packet->new_config));
      if (base != base_) Configure(base);
    }
    absl::Status status = Decode(*packet);
    if (!status.ok()) {
      status = At(absl::StrCat("BSAC frame ", frame_count_, " at byte ",
                               packet->offset_bytes),
                  status);
    }
    if (absl::IsUnimplemented(status)) return status;
    ++frame_count_;
    any_decoded_ |= status.ok();
    first_damage_.Update(status);
    AudioBlock block = output_.View(kFrameLength);
    block.damaged = !status.ok() || packet->damaged;
    return block;
  }

  void Configure(const AudioFormat& base) {
    base_ = base;
    setup_ = Setup(base.sample_rate_hz);
    output_ = BlockBuffer(base, kFrameLength);
    filter_banks_.assign(base.channel_count(),
                         spectral::FilterBank(kFrameLength));
  }

  // Channels are never taken away: a frame without its extension leaves them
  // silent.
  void AddChannels(const ChannelLayout& layout) {
    for (const Channel position : layout) {
      if (std::ranges::count(format().layout, position) > 0) continue;
      AudioFormat wider = format();
      wider.layout.push_back(position);
      output_ = BlockBuffer(std::move(wider), kFrameLength);
      filter_banks_.emplace_back(kFrameLength);
    }
  }

  // Leaves a frame in `output_` whatever the result. One that cannot be read
  // counts as silent, so the audio fades out and in around it.
  absl::Status Decode(const Packet& packet) {
    ToolsUsed tools = tools_;
    absl::Status status =
        DecodeFrame(packet.bytes, setup_, base_.layout, noise_, tools, frame_);
    if (!status.ok()) frame_.layout.clear();
    AddChannels(frame_.layout);
    for (size_t channel = 0; channel < format().channel_count(); ++channel) {
      if (Synthesize(channel)) continue;
      filter_banks_[channel] = spectral::FilterBank(kFrameLength);
      std::ranges::fill(output_.channel(channel), 0.0F);
      status = absl::InvalidArgumentError(
          "the frame decodes to more than 60 dB above full scale");
    }
    if (status.ok()) tools_ = tools;
    return status;
  }

  // Returns whether the result is plausible.
  bool Synthesize(size_t channel) {
    static constexpr Spectrum kSilence = {};
    const size_t index =
        std::ranges::find(frame_.layout, format().layout[channel]) -
        frame_.layout.begin();
    const bool present = index < frame_.layout.size();
    const std::span<float> out = output_.channel(channel);
    filter_banks_[channel].Synthesize(
        present ? frame_.windows[index] : spectral::Ics(),
        present ? frame_.spectra[index] : kSilence, out);
    return spectral::ScaleToOutput(out, 1 / kFullScale, out);
  }

  PacketSource& packets_;
  AudioFormat base_;
  Setup setup_;
  NoiseSource noise_;
  Frame frame_;
  std::vector<spectral::FilterBank> filter_banks_;
  BlockBuffer output_;
  ToolsUsed tools_;
  uint64_t frame_count_ = 0;
  bool any_decoded_ = false;
  absl::Status first_damage_;
  std::optional<absl::StatusOr<AudioBlock>> first_;  // Until Next() takes it.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& /*options*/) {
  ASSIGN_OR_RETURN(const AudioFormat base, ParseCodecConfig(config));
  return std::make_unique<BsacDecoder>(packets, base);
}

}  // namespace loudmill::bsac
