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
#include "codec/sbr/extension.h"
#include "codec/spectral/filter_bank.h"
#include "codec/spectral/output_level.h"

namespace loudmill::bsac {
namespace {

constexpr float kFullScale = 32768;

struct Config {
  AudioFormat
      base;  // The core's rate, and the channels of each frame's first element.
  mpeg4::Signalling sbr;

  bool operator==(const Config&) const = default;
};

// What the channels of one element carry from frame to frame.
struct Memory {
  Channel first_position;
  std::vector<spectral::FilterBank> filter_banks;
  std::unique_ptr<sbr::Extension> sbr;
};

// The QMF bands, each 32 lines wide, that SBR leaves to the core. The highest
// two that it reaches may be partly empty.
int CoreBands(const Element& element) {
  return std::max((element.top_line - 1) / 32 - 1, 0);
}

absl::StatusOr<Config> ParseCodecConfig(const CodecConfig& codec) {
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
        std::pair(mpeg4::IsExplicit(config.sbr) &&
                      config.sbr_sample_rate_hz <= config.sample_rate_hz,
                  "downsampled SBR")}) {
    if (used)
      return absl::UnimplementedError(
          absl::StrCat("ER BSAC with ", feature, " is not supported"));
  }
  return Config{{config.sample_rate_hz,
                 AssumedLayout(config.channel_configuration == 1 ? 1 : 2)},
                config.sbr};
}

class BsacDecoder final : public Decoder {
 public:
  BsacDecoder(PacketSource& packets, const Config& config)
      : packets_(packets), setup_(config.base.sample_rate_hz) {
    Configure(config);
    // Only a frame tells of the extensions, and format() must know.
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
          std::pair(has_sbr_, "SBR"),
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
      ASSIGN_OR_RETURN(const Config config,
                       ParseCodecConfig(*packet->new_config));
      if (config != config_) Configure(config);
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
    AudioBlock block = output_.View(output_frames());
    block.damaged = !status.ok() || packet->damaged;
    return block;
  }

  size_t output_frames() const {
    return has_sbr_ ? 2 * kFrameLength : kFrameLength;
  }

  void Configure(const Config& config) {
    config_ = config;
    setup_ = Setup(config.base.sample_rate_hz);
    has_sbr_ = mpeg4::IsExplicit(config.sbr);
    Restart();
  }

  void Restart() {
    memories_.clear();
    output_ = {};
    AddChannels(config_.base.layout);
  }

  // Channels are never taken away: a frame without its extension leaves them
  // silent.
  void AddChannels(std::span<const Channel> positions) {
    if (std::ranges::count(format().layout, positions[0]) > 0) return;
    AudioFormat wider = {setup_.sample_rate_hz * (has_sbr_ ? 2 : 1),
                         format().layout};
    wider.layout.insert(wider.layout.end(), positions.begin(), positions.end());
    output_ = BlockBuffer(std::move(wider), output_frames());
    memories_.push_back(MakeMemory(positions[0], positions.size()));
  }

  Memory MakeMemory(Channel first_position, size_t count) const {
    return {first_position,
            std::vector(count, spectral::FilterBank(kFrameLength)),
            has_sbr_ ? std::make_unique<sbr::Extension>(setup_.sample_rate_hz,
                                                        kFrameLength, count)
                     : nullptr};
  }

  // Leaves a frame in `output_` whatever the result. One that cannot be read
  // counts as silent, so the audio fades out and in around it.
  absl::Status Decode(const Packet& packet) {
    ToolsUsed tools = tools_;
    absl::Status status = DecodeFrame(packet.bytes, setup_, config_.base.layout,
                                      noise_, tools, frame_);
    if (!status.ok()) frame_.elements.clear();
    const auto starts_sbr = [&](const Element& element) {
      return element.sbr && (!any_decoded_ || element.sbr->has_header());
    };
    if (!has_sbr_ && config_.sbr == mpeg4::Signalling::kImplicit &&
        std::ranges::any_of(frame_.elements, starts_sbr)) {
      has_sbr_ = true;
      Restart();
    }
    for (const Element& element : frame_.elements) {
      AddChannels(std::span(frame_.layout)
                      .subspan(element.first_channel, element.channel_count));
    }
    size_t channel = 0;
    for (Memory& memory : memories_) {
      status.Update(Synthesize(channel, memory));
      channel += memory.filter_banks.size();
    }
    if (status.ok()) tools_ = tools;
    return status;
  }

  absl::Status Synthesize(size_t first_channel, Memory& memory) {
    static constexpr Spectrum kSilence = {};
    const auto found = std::ranges::find(
        frame_.elements, memory.first_position, [&](const Element& element) {
          return frame_.layout[element.first_channel];
        });
    const Element* const element =
        found != frame_.elements.end() ? &*found : nullptr;
    absl::Status status;
    if (memory.sbr)
      status = memory.sbr->StartFrame(element != nullptr ? element->sbr
                                                         : std::nullopt);
    const size_t count = memory.filter_banks.size();
    bool is_plausible = true;
    for (size_t i = 0; i < count; ++i) {
      const std::span<float> out = output_.channel(first_channel + i);
      const std::span<float> core = memory.sbr ? std::span<float>(core_) : out;
      if (element != nullptr) {
        const size_t index = element->first_channel + i;
        memory.filter_banks[i].Synthesize(frame_.windows[index],
                                          frame_.spectra[index], core);
      } else {
        memory.filter_banks[i].Synthesize({}, kSilence, core);
      }
      if (memory.sbr)
        memory.sbr->Extend(i, core, out,
                           element != nullptr ? CoreBands(*element) : 0);
      is_plausible &= spectral::ScaleToOutput(out, 1 / kFullScale, out);
    }
    if (is_plausible) return status;
    memory = MakeMemory(memory.first_position, count);
    for (size_t i = 0; i < count; ++i)
      std::ranges::fill(output_.channel(first_channel + i), 0.0F);
    return absl::InvalidArgumentError(
        "the frame decodes to more than 60 dB above full scale");
  }

  PacketSource& packets_;
  Config config_ = {};
  Setup setup_;
  NoiseSource noise_;
  Frame frame_;
  bool has_sbr_ = false;
  std::vector<Memory> memories_;  // In the order of the output's channels.
  Spectrum core_ = {};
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
  ASSIGN_OR_RETURN(const Config parsed, ParseCodecConfig(config));
  return std::make_unique<BsacDecoder>(packets, parsed);
}

}  // namespace loudmill::bsac
