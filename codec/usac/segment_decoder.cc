#include "codec/usac/segment_decoder.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/spectral/output_level.h"

namespace loudmill::usac {
namespace {

std::optional<DrcMetadata> FindMetadata(const Config& config) {
  std::span<const uint8_t> loudness;
  for (const ConfigExtension& extension : config.extensions) {
    if (extension.type == ConfigExtensionType::kLoudnessInfo &&
        loudness.empty()) {
      loudness = extension.body;
    }
  }
  std::span<const uint8_t> drc;
  for (const ElementConfig& element : config.elements) {
    const auto* extension = std::get_if<ExtensionElementConfig>(&element);
    if (extension != nullptr && extension->type == ExtensionType::kUniDrc &&
        drc.empty()) {
      drc = extension->body;
    }
  }
  if (loudness.empty() && drc.empty()) return std::nullopt;
  DrcMetadata metadata = DrcMetadata::Parse(loudness, drc);
  metadata.has_qmf = config.sbr_ratio != sbr::SbrRatio::kNone;
  return metadata;
}

const char* RatioName(sbr::SbrRatio ratio) {
  if (ratio == sbr::SbrRatio::kFourToOne) return "4:1";
  return ratio == sbr::SbrRatio::kEightToThree ? "8:3" : "2:1";
}

}  // namespace

absl::StatusOr<std::unique_ptr<SegmentDecoder>> SegmentDecoder::Create(
    Config config, const DrcRequest* request) {
  auto segment = std::make_unique<SegmentDecoder>();
  ASSIGN_OR_RETURN(segment->frames_, FrameDecoder::Create(config));
  const AudioFormat format = {config.sample_rate_hz, config.layout};
  segment->decoded_ = BlockBuffer(format, config.frame_length);
  segment->metadata_ = FindMetadata(config);
  if (request != nullptr && segment->metadata_) {
    const drc::StreamSetup setup = {.format = format,
                                    .frame_length = config.frame_length};
    ASSIGN_OR_RETURN(
        segment->processor_,
        drc::Processor::Create(*segment->metadata_, *request, setup));
    segment->processed_ =
        BlockBuffer(segment->processor_->output_format(), config.frame_length);
  }
  segment->config_ = std::move(config);
  return segment;
}

absl::Status SegmentDecoder::Decode(std::span<const uint8_t> access_unit,
                                    const PreRoll* pre_roll, Forecast* forecast,
                                    ToolSet& tools) {
  // A running decoder has already seen the frames that a pre-roll repeats.
  absl::Status status = is_running() ? DecodeFrame(access_unit, forecast, tools)
                                     : Restart(access_unit, pre_roll, tools);
  started_ = true;
  if (!frames_) Mute();
  return status;
}

absl::Status SegmentDecoder::Restart(std::span<const uint8_t> access_unit,
                                     const PreRoll* pre_roll, ToolSet& tools) {
  absl::Status history;
  if (!frames_) {
    // Each element takes a bit at least. Checking that first bounds the work of
    // making them by the size of the input.
    if (8 * access_unit.size() <= config_.elements.size() ||
        !BitReader(access_unit).ReadFlag()) {  // usacIndependencyFlag
      return absl::DataLossError("it depends on a frame that was lost");
    }
    ASSIGN_OR_RETURN(frames_, FrameDecoder::Create(config_));
    history = absl::DataLossError("it overlaps a frame that was lost");
  }
  for (size_t i = 0; pre_roll != nullptr && i < pre_roll->access_units.size();
       ++i) {
    history = At("AudioPreRoll",
                 DecodeFrame(pre_roll->access_units[i], nullptr, tools));
    if (!frames_) {
      ASSIGN_OR_RETURN(frames_, FrameDecoder::Create(config_));
      break;
    }
  }
  RETURN_IF_ERROR(DecodeFrame(access_unit, nullptr, tools));
  return history;
}

// Drops `frames_` if the audio is broken, and not if only the DRC gains are.
absl::Status SegmentDecoder::DecodeFrame(std::span<const uint8_t> access_unit,
                                         Forecast* forecast, ToolSet& tools) {
  ToolSet used = tools;  // What a broken frame seems to use does not count.
  if (absl::Status status = frames_->Decode(access_unit, forecast, used);
      !status.ok()) {
    Forget();
    return status;
  }
  RETURN_IF_ERROR(Render(frames_->drc_payload()));
  tools = used;
  return absl::OkStatus();
}

absl::Status SegmentDecoder::Render(std::span<const uint8_t> drc_payload) {
  absl::Status status;
  if (processor_ != nullptr) status = processor_->StartFrame(drc_payload);
  for (size_t channel = 0; channel < config_.layout.size(); ++channel) {
    std::span<const float> gains;
    if (processor_ != nullptr) gains = processor_->subband_gains(channel);
    if (!spectral::ScaleToOutput(frames_->samples(channel, gains),
                                 1 / kCoreFullScale,
                                 decoded_.channel(channel))) {
      Forget();
      return absl::InvalidArgumentError(
          "the frame decodes to more than 60 dB above full scale");
    }
  }
  if (processor_ != nullptr) processor_->Apply(decoded_, processed_);
  return status;
}

void SegmentDecoder::Mute() {
  Forget();
  for (size_t channel = 0; channel < config_.layout.size(); ++channel) {
    std::ranges::fill(decoded_.channel(channel), 0.0F);
  }
  if (processor_ == nullptr) return;
  processor_->StartFrame({}).IgnoreError();  // It only holds the gains.
  processor_->Apply(decoded_, processed_);
}

void SegmentDecoder::Flush() {
  if (frames_) {
    frames_->Flush();
    Render({}).IgnoreError();  // A fault drops `frames_`.
  }
  if (!frames_) Mute();
}

void SegmentDecoder::AddTo(StreamNotes& notes) const {
  notes.properties.push_back(
      {"frame_length", absl::StrCat(config_.frame_length)});
  if (config_.sbr_ratio != sbr::SbrRatio::kNone) {
    notes.properties.push_back({"sbr_ratio", RatioName(config_.sbr_ratio)});
  }
  for (const ConfigExtension& extension : config_.extensions) {
    if (extension.type == ConfigExtensionType::kStreamId &&
        extension.body.size() == 2) {
      notes.properties.push_back(
          {"stream_id", absl::StrCat(BitReader(extension.body).Read(16))});
      break;
    }
  }
  if (metadata_) metadata_->AddTo(notes);
  if (processor_ != nullptr) processor_->AddTo(notes);
}

}  // namespace loudmill::usac
