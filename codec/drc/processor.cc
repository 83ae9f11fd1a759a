#include "codec/drc/processor.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "codec/drc/coded_downmix.h"
#include "codec/drc/selection.h"
#include "codec/drc/set_processor.h"
#include "codec/dsp/multiply_add.h"

namespace loudmill::drc {
namespace {

// Gains are timed for the QMF domain. Applied after SBR, they wait as many
// samples as the audio did in the synthesis bank.
constexpr int kQmfSynthesisDelay = 257;

class StreamProcessor final : public Processor {
 public:
  StreamProcessor(DrcMetadata metadata, StreamSetup setup)
      : metadata_(std::move(metadata)),
        setup_(std::move(setup)),
        output_format_(setup_.format) {}

  absl::Status Configure(const DrcRequest& request) {
    ASSIGN_OR_RETURN(selection_,
                     Select(metadata_, request, setup_.format.layout));
    if (selection_.downmix != nullptr) {
      RETURN_IF_ERROR(ConfigureDownmix(*selection_.downmix));
    }
    const Coefficients* coefficients =
        metadata_.config.FindCoefficients(kInStreamLocation);
    if (selection_.sets.empty() || coefficients == nullptr)
      return absl::OkStatus();

    drc_frame_length_ =
        coefficients->frame_length.value_or(setup_.frame_length);
    if (drc_frame_length_ % setup_.frame_length != 0) {
      return absl::UnimplementedError(
          absl::StrCat("DRC frames of ", drc_frame_length_,
                       " samples in codec frames of ", setup_.frame_length));
    }
    payload_.emplace(*coefficients, setup_.format.sample_rate_hz,
                     drc_frame_length_);
    for (const DrcSet* set : selection_.sets) {
      RETURN_IF_ERROR(
          At(absl::StrCat("DRC set ", set->id), AddStage(*coefficients, *set)));
    }
    return absl::OkStatus();
  }

  const AudioFormat& output_format() const override { return output_format_; }

  absl::Status StartFrame(std::span<const uint8_t> payload) override {
    const int64_t time = std::exchange(time_, time_ + setup_.frame_length);
    if (!payload_) return absl::OkStatus();
    absl::Status status;
    if (!payload.empty()) status = payload_->Read(payload);
    const int lead =
        setup_.delay_mode == DelayMode::kRegular ? drc_frame_length_ : 0;
    for (auto& gains : subband_gains_)
      std::fill(gains.begin(), gains.end(), 1.0F);
    for (Stage& stage : stages_) {
      if (!payload.empty() && status.ok()) {
        stage.set.AddNodes(*payload_, time - time % drc_frame_length_);
      }
      const bool follows_qmf =
          metadata_.has_qmf && stage.place != Place::kInSubbands;
      stage.set.Render(time - lead - (follows_qmf ? kQmfSynthesisDelay : 0));
      if (stage.place != Place::kInSubbands) continue;
      for (size_t i = 0; i < subband_gains_.size(); ++i) {
        stage.set.ApplyToSubbands(i, subband_gains_[i]);
      }
    }
    return status;
  }

  std::span<const float> subband_gains(size_t channel) const override {
    if (subband_gains_.empty()) return {};
    return subband_gains_[channel];
  }

  void Apply(BlockBuffer& in, BlockBuffer& out) override {
    ApplyAt(Place::kBeforeDownmix, in);
    const AudioBlock frame = in.View(setup_.frame_length);
    // Gains are linear, so normalisation can ride on the copy or the mix.
    if (selection_.downmix != nullptr) {
      Mix(matrix_, frame, out);
    } else {
      for (size_t i = 0; i < frame.channel_count(); ++i) {
        const std::span<float> samples = out.channel(i).first(frame.frames);
        std::fill(samples.begin(), samples.end(), 0.0F);
        dsp::AddScaled(frame.channel(i), normalisation_gain(), samples);
      }
    }
    ApplyAt(Place::kAfterDownmix, out);
  }

  void AddTo(StreamNotes& notes) const override {
    for (const DrcSet* set : selection_.sets) {
      notes.properties.push_back(
          {"applied_drc_set",
           absl::StrCat(set->id, " (",
                        absl::StrJoin(EffectNames(set->effects), ", "), ")")});
    }
    if (selection_.downmix != nullptr) {
      notes.properties.push_back(
          {"applied_downmix", absl::StrCat(selection_.downmix->id)});
    }
    notes.properties.push_back(
        {"applied_gain",
         absl::StrFormat("%+.2f dB", selection_.normalisation_db)});
    notes.warnings.insert(notes.warnings.end(), selection_.warnings.begin(),
                          selection_.warnings.end());
  }

 private:
  enum class Place { kInSubbands, kBeforeDownmix, kAfterDownmix };
  struct Stage {
    SetProcessor set;
    Place place;
  };

  float normalisation_gain() const {
    return static_cast<float>(std::pow(10, selection_.normalisation_db / 20));
  }

  absl::Status ConfigureDownmix(const Downmix& downmix) {
    const size_t count = downmix.target_channels;
    matrix_ = CodedMatrix(downmix, setup_.format.layout);
    if (matrix_.empty() && (count < 1 || count > 2)) {
      return absl::FailedPreconditionError(
          absl::StrCat("downmix ", downmix.id, " to ", count,
                       " channels has no coefficients"));
    }
    if (matrix_.empty()) matrix_ = Bs775Matrix(setup_.format.layout, count);
    for (float& gain : matrix_) gain *= normalisation_gain();
    const auto layout = DefinedLayout(downmix.target_layout);
    output_format_.layout = layout && layout->size() == count && count > 2
                                ? *layout
                                : AssumedLayout(count);
    return absl::OkStatus();
  }

  absl::Status AddStage(const Coefficients& coefficients, const DrcSet& set) {
    Place place = set.applies_to_downmix && !set.is_ducking()
                      ? Place::kAfterDownmix
                      : Place::kBeforeDownmix;
    if (NeedsSubbands(metadata_.config, set)) {
      place = Place::kInSubbands;
      subband_gains_.assign(setup_.format.channel_count(),
                            std::vector<float>(setup_.frame_length));
    }
    const AudioFormat& format =
        place == Place::kAfterDownmix ? output_format_ : setup_.format;
    ASSIGN_OR_RETURN(
        SetProcessor processor,
        SetProcessor::Create(
            coefficients, set,
            {.channel_count = format.channel_count(),
             .frame_length = static_cast<size_t>(setup_.frame_length),
             .first_node_time = -drc_frame_length_,
             .normalisation_db = selection_.normalisation_db}));
    stages_.push_back({std::move(processor), place});
    return absl::OkStatus();
  }

  void ApplyAt(Place place, BlockBuffer& frame) {
    for (Stage& stage : stages_) {
      if (stage.place == place) stage.set.ApplyInTime(frame);
    }
  }

  const DrcMetadata metadata_;  // The members below point into it.
  const StreamSetup setup_;
  AudioFormat output_format_;
  Selection selection_;
  MixMatrix matrix_;
  int drc_frame_length_ = 0;
  std::optional<GainPayloadReader> payload_;
  std::vector<Stage> stages_;
  std::vector<std::vector<float>> subband_gains_;
  int64_t time_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Processor>> Processor::Create(
    const DrcMetadata& metadata, const DrcRequest& request,
    const StreamSetup& setup) {
  auto processor = std::make_unique<StreamProcessor>(metadata, setup);
  RETURN_IF_ERROR(processor->Configure(request));
  return processor;
}

}  // namespace loudmill::drc
