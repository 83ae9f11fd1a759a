#include "codec/aac/synthesizer.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "codec/spectral/output_level.h"

namespace loudmill::aac {
namespace {

constexpr float kFullScale = 32768;

}  // namespace

Synthesizer::Synthesizer(const mpeg4::AudioSpecificConfig& config,
                         Speakers speakers)
    : core_rate_hz_(config.sample_rate_hz),
      frame_length_(
          config.general.value_or(mpeg4::GeneralAudioConfig()).frame_length),
      sbr_(config.sbr),
      ps_(config.ps),
      speakers_(std::move(speakers)),
      has_sbr_(mpeg4::IsExplicit(sbr_)) {
  Restart();
}

void Synthesizer::Restart() {
  has_ps_ = has_sbr_ && may_have_ps() && (has_ps_ || mpeg4::IsExplicit(ps_));
  memories_.clear();
  for (const Slot& slot : speakers_.slots) {
    const size_t count = slot.type == ElementType::kPair ? 2 : 1;
    Memory& memory = memories_.emplace_back();
    memory.filter_banks.assign(count, spectral::FilterBank(frame_length_));
    if (has_sbr_)
      memory.sbr =
          std::make_unique<sbr::Extension>(core_rate_hz_, frame_length_, count);
  }
  MakeOutput();
}

void Synthesizer::MakeOutput() {
  output_ = BlockBuffer(
      {core_rate_hz_ * (has_sbr_ ? 2 : 1),
       has_ps_ ? ChannelLayout{Channel::kL, Channel::kR} : speakers_.layout},
      output_frames());
}

// Later on it takes a header, since damage can imitate a payload's type.
bool Synthesizer::StartsSbr(std::span<const Element> elements) const {
  return !has_sbr_ && sbr_ == mpeg4::Signalling::kImplicit &&
         std::ranges::any_of(elements, [&](const Element& element) {
           return element.sbr && (!has_rendered_ || element.sbr->has_header());
         });
}

absl::Status Synthesizer::Render(std::span<const Element> elements) {
  std::optional<Placement> placement = Place(elements, speakers_);
  if (!placement) {
    if (std::optional<Speakers> speakers = SpeakersOf(elements)) {
      speakers_ = *std::move(speakers);
      placement = Place(elements, speakers_);
      Restart();
    }
  }
  if (!placement) {
    Conceal();
    return absl::InvalidArgumentError(
        "its elements are not those of its channels");
  }
  if (StartsSbr(elements)) {
    has_sbr_ = true;
    Restart();
  }
  has_rendered_ = true;
  return RenderSlots(*placement);
}

void Synthesizer::Conceal() { RenderSlots({}).IgnoreError(); }

absl::Status Synthesizer::RenderSlots(const Placement& placement) {
  static constexpr std::array<float, spectral::kMaxFrameLength> kSilence = {};
  absl::Status status;
  size_t channel = 0;
  for (size_t slot = 0; slot < memories_.size(); ++slot) {
    const Element* const element = placement[slot];
    Memory& memory = memories_[slot];
    if (memory.sbr) {
      status.Update(memory.sbr->StartFrame(element != nullptr ? element->sbr
                                                              : std::nullopt));
      if (may_turn_stereo() && memory.sbr->has_parametric_stereo()) {
        has_ps_ = true;
        MakeOutput();
      }
    }
    for (size_t i = 0; i < memory.filter_banks.size(); ++i, ++channel) {
      const std::span<float> out = output_.channel(channel);
      const auto core =
          (memory.sbr ? std::span<float>(core_) : out).first(frame_length_);
      if (element != nullptr) {
        const ChannelStream& stream = element->channels[i];
        memory.filter_banks[i].Synthesize(stream.bands.ics, stream.spectrum,
                                          core);
      } else {
        memory.filter_banks[i].Synthesize({}, kSilence, core);
      }
      if (has_ps_) {
        memory.sbr->ExtendToStereo(core, out, output_.channel(1));
      } else if (memory.sbr) {
        memory.sbr->Extend(i, core, out);
      }
    }
  }
  for (size_t i = 0; i < format().channel_count(); ++i) {
    const std::span<float> out = output_.channel(i).first(output_frames());
    if (spectral::ScaleToOutput(out, 1 / kFullScale, out)) continue;
    Restart();  // The output starts silent.
    return absl::InvalidArgumentError(
        "it decodes to more than 60 dB above full scale");
  }
  return status;
}

}  // namespace loudmill::aac
