#include "codec/usac/decoder.h"

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/metadata.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/usac/config.h"
#include "codec/usac/extension_element.h"
#include "codec/usac/scout.h"
#include "codec/usac/segment_decoder.h"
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

// Fades the start of `to` in over that of `from`.
void CrossFade(BlockBuffer& from, BlockBuffer& to) {
  constexpr size_t kLength = 128;
  for (size_t channel = 0; channel < to.format().channel_count(); ++channel) {
    const std::span<const float> leaving = from.channel(channel);
    const std::span<float> coming = to.channel(channel);
    for (size_t i = 0; i < kLength; ++i) {
      const float weight = static_cast<float>(i) / (kLength - 1);
      coming[i] = leaving[i] * (1 - weight) + coming[i] * weight;
    }
  }
}

// Faults in the input cost a frame. Any other error ends the stream.
bool IsDamage(const absl::Status& status) {
  return absl::IsInvalidArgument(status) || absl::IsDataLoss(status);
}

// What a receiver takes the loudness of the segment's output to be.
std::optional<double> ProgrammeLoudness(const SegmentDecoder& segment,
                                        const DrcRequest* request) {
  if (!segment.metadata()) return std::nullopt;
  if (request != nullptr &&
      (request->target_lufs || request->effect != drc::kNoEffect)) {
    return request->target_lufs;
  }
  StreamNotes notes;
  segment.metadata()->AddTo(notes);
  if (notes.declared_loudness.empty()) return std::nullopt;
  const DeclaredLoudness& declared = notes.declared_loudness.front();
  return declared.programme_lufs ? declared.programme_lufs
                                 : declared.anchor_lufs;
}

class UsacDecoder final : public Decoder {
 public:
  UsacDecoder(PacketSource& packets, const DrcRequest* drc)
      : packets_(packets), drc_(drc) {}

  absl::Status Configure(const CodecConfig& codec) {
    ASSIGN_OR_RETURN(Config config, ParseCodecConfig(codec));
    if (segment_ != nullptr && config == segment_->config()) {
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(auto segment,
                     SegmentDecoder::Create(std::move(config), drc_));
    Adopt(std::move(segment));
    return absl::OkStatus();
  }

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
    if (!packet) {
      // Silence is no answer for a stream of which nothing could be read.
      if (!any_decoded_) RETURN_IF_ERROR(first_damage_);
      return segment_->output().View(0);
    }
    if (packet->new_config != nullptr) {
      RETURN_IF_ERROR(AtFrame(*packet, Configure(*packet->new_config)));
    }
    const absl::Status status = AtFrame(*packet, Decode(*packet));
    if (!status.ok() && !IsDamage(status)) return status;
    ++frame_count_;
    any_decoded_ |= status.ok();
    first_damage_.Update(status);
    const uint32_t frames = segment_->config().frame_length;
    AudioBlock block = segment_->output().View(
        frames - std::min(packet->trim_end_frames, frames - 1));
    block.damaged = !status.ok();
    if (sent_.dialnorm_lufs) block.metadata = &sent_;
    return block;
  }

  std::string codec_name() const override { return "usac"; }
  const AudioFormat& format() const override {
    return segment_->output().format();
  }
  const DrcMetadata* drc_metadata() const override {
    return metadata_ ? &*metadata_ : nullptr;
  }

  StreamNotes notes() const override {
    StreamNotes notes;
    segment_->AddTo(notes);
    notes.tools = tools_.Names();
    if (!first_damage_.ok()) {
      notes.warnings.push_back(
          absl::StrCat("the first damage is in ", first_damage_.message()));
    }
    return notes;
  }

 private:
  absl::Status AtFrame(const Packet& packet, const absl::Status& status) const {
    if (status.ok()) return status;
    return At(absl::StrCat("USAC frame ", frame_count_, " at byte ",
                           packet.offset_bytes),
              status);
  }

  void Adopt(std::unique_ptr<SegmentDecoder> segment) {
    tools_.Add(Tool::kConfigurationChange, frame_count_ > 0);
    if (segment->metadata()) metadata_ = segment->metadata();
    sent_.dialnorm_lufs = ProgrammeLoudness(*segment, drc_);
    // Until a frame has been decoded, what precedes it stays the same.
    if (previous_ == nullptr) previous_ = std::move(segment_);
    segment_ = std::move(segment);
  }

  // Leaves a frame in the segment's output, unless the error is not damage.
  absl::Status Decode(const Packet& packet) {
    absl::Status status;
    if (packet.damaged) {
      status =
          absl::DataLossError("it is broken, or frames before it are lost");
      segment_->Forget();
    }
    const absl::StatusOr<std::optional<PreRoll>> found =
        FindPreRoll(segment_->config(), packet.bytes);
    if (!found.ok()) {
      segment_->Mute();
      status.Update(absl::InvalidArgumentError(found.status().message()));
    } else if (!found->has_value()) {
      status.Update(
          segment_->Decode(packet.bytes, nullptr, ForecastOf(packet), tools_));
    } else {
      status.Update(DecodeImmediatePlayout(packet, **found));
    }
    previous_.reset();
    return status;
  }

  absl::Status DecodeImmediatePlayout(const Packet& packet,
                                      const PreRoll& pre_roll) {
    tools_.Add(Tool::kAudioPreRoll);
    absl::Status status;
    if (pre_roll.config && *pre_roll.config != segment_->config()) {
      status = Reconfigure(packet.bytes, pre_roll);
    } else {
      status =
          segment_->Decode(packet.bytes, &pre_roll, ForecastOf(packet), tools_);
    }
    if (pre_roll.apply_crossfade && previous_ != nullptr &&
        previous_->is_running() && previous_->output().format() == format()) {
      previous_->Flush();
      CrossFade(previous_->output(), segment_->output());
    }
    return status;
  }

  // A configuration in the stream is believed only if its own frame decodes.
  absl::Status Reconfigure(std::span<const uint8_t> access_unit,
                           const PreRoll& pre_roll) {
    absl::StatusOr<std::unique_ptr<SegmentDecoder>> segment =
        SegmentDecoder::Create(*pre_roll.config, drc_);
    absl::Status status =
        segment.ok()
            ? (*segment)->Decode(access_unit, &pre_roll, nullptr, tools_)
            : segment.status();
    if (segment.ok() && (*segment)->is_running()) {
      Adopt(*std::move(segment));
    } else {
      segment_->Mute();
    }
    return status;
  }

  PacketSource& packets_;
  const DrcRequest* drc_;
  std::unique_ptr<SegmentDecoder> segment_;
  std::unique_ptr<SegmentDecoder> previous_;  // During a change.
  std::optional<DrcMetadata> metadata_;       // The latest that there was.
  StreamMetadata sent_;
  ToolSet tools_;
  uint64_t frame_count_ = 0;
  bool any_decoded_ = false;
  absl::Status first_damage_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options) {
  auto decoder = std::make_unique<UsacDecoder>(packets, options.drc);
  RETURN_IF_ERROR(decoder->Configure(config));
  return decoder;
}

UnpackerMaker UnpackersFor(const CodecConfig& config) {
  absl::StatusOr<Config> parsed = ParseCodecConfig(config);
  return parsed.ok() ? ScoutFor(*std::move(parsed)) : UnpackerMaker();
}

}  // namespace loudmill::usac
