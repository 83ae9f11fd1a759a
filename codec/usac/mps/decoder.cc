#include "codec/usac/mps/decoder.h"

#include <array>
#include <cstddef>
#include <memory>
#include <numbers>
#include <span>
#include <vector>

#include "audio/status.h"
#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/decorrelator.h"
#include "codec/usac/mps/hybrid.h"
#include "codec/usac/mps/mixer.h"
#include "codec/usac/mps/parser.h"
#include "codec/usac/mps/slot_kernels.h"
#include "codec/usac/mps/temporal_shaping.h"
#include "codec/usac/mps/upmix_track.h"

namespace loudmill::usac {
namespace mps {
namespace {

class Upmixer : public MpsDecoder {
 public:
  explicit Upmixer(const Setup& setup)
      : setup_(setup),
        parser_(setup),
        decorrelator_(setup.config.decorr_config, setup.slots),
        downmix_(setup.slots),
        residual_(setup.config.residual_bands > 0 ? setup.slots : 0),
        decorrelated_(setup.slots) {
    direct_[0].resize(setup.slots);
    if (!shapes()) return;
    direct_[1].resize(setup.slots);
    for (Slots& slots : diffuse_) slots.resize(setup.slots);
  }

  absl::Status Parse(BitReader& bits, bool independent,
                     ToolSet& tools) override {
    if (const absl::Status status = parser_.Parse(bits, independent);
        !status.ok()) {
      return At("Mps212Data", status);
    }
    const Frame& frame = parser_.frame();
    tools.Add(Tool::kMps);
    tools.Add(Tool::kMpsPhaseCoding, frame.has_phases);
    tools.Add(Tool::kMpsResidual, !residual_.empty());
    tools.Add(Tool::kMpsTransientSteering, frame.has_transients);
    tools.Add(Tool::kMpsTemporalShaping, frame.shaped[0] || frame.shaped[1]);
    return absl::OkStatus();
  }

  void Upmix(std::span<sbr::QmfSlot> left,
             std::span<sbr::QmfSlot> right) override {
    const Frame& frame = parser_.frame();
    downmix_bank_.Analyze(left, setup_.input_gain, downmix_);
    if (!residual_.empty()) {
      residual_bank_.Analyze(right, setup_.input_gain, residual_);
    }
    if (setup_.shaping == TemporalShaping::kGuided) {
      guided_shaper_.MeasureDownmix(downmix_);
    }
    const std::span points = track_.Advance(setup_, frame);
    ScaleDownmix(points, setup_.band_map, downmix_);
    decorrelator_.Apply(downmix_, frame, decorrelated_);
    const std::array outputs = {left, right};
    if (shapes()) {
      MixAndShape(points, outputs);
      return;
    }
    for (int channel = 0; channel < 2; ++channel) {
      Mix(points, channel, direct_[0].data(), nullptr);
      SynthesizeHybrid(direct_[0], outputs[channel]);
    }
  }

 private:
  using Slots = std::vector<HybridSlot>;

  bool shapes() const {
    return setup_.shaping == TemporalShaping::kSubband ||
           setup_.shaping == TemporalShaping::kGuided;
  }

  void Mix(std::span<const UpmixPoint> points, int channel, HybridSlot* direct,
           HybridSlot* diffuse) {
    MixChannel(points, setup_.band_map, channel,
               {downmix_.data(), residual_.empty() ? nullptr : residual_.data(),
                decorrelated_.data(), direct, diffuse});
  }

  void MixAndShape(std::span<const UpmixPoint> points,
                   const std::array<std::span<sbr::QmfSlot>, 2>& outputs) {
    for (int channel = 0; channel < 2; ++channel) {
      Mix(points, channel, direct_[channel].data(), diffuse_[channel].data());
    }
    const SplitChannels channels = {{direct_[0], direct_[1]},
                                    {diffuse_[0], diffuse_[1]}};
    if (setup_.shaping == TemporalShaping::kGuided) {
      guided_shaper_.Shape(parser_.frame(), channels);
    } else {
      subband_shaper_.Shape(parser_.frame(), channels);
    }
    for (int channel = 0; channel < 2; ++channel) {
      for (int slot = 0; slot < setup_.slots; ++slot) {
        AddSlot(diffuse_[channel][slot], direct_[channel][slot]);
      }
      SynthesizeHybrid(direct_[channel], outputs[channel]);
    }
  }

  Setup setup_;
  Parser parser_;
  UpmixTrack track_;
  HybridAnalysis downmix_bank_;
  HybridAnalysis residual_bank_;
  Decorrelator decorrelator_;
  SubbandShaper subband_shaper_;
  GuidedShaper guided_shaper_;
  Slots downmix_;
  Slots residual_;
  Slots decorrelated_;
  std::array<Slots, 2> direct_;
  std::array<Slots, 2> diffuse_;
};

}  // namespace
}  // namespace mps

absl::StatusOr<std::unique_ptr<MpsDecoder>> MpsDecoder::Create(
    const MpsConfig& config, int slots) {
  const absl::StatusOr<mps::Setup> setup = mps::MakeSetup(config, slots);
  RETURN_IF_ERROR(At("Mps212Config", setup.status()));
  return std::make_unique<mps::Upmixer>(*setup);
}

void UndoPseudoLeftRight(std::span<float> first, std::span<float> second) {
  constexpr float kGain = std::numbers::sqrt2_v<float> / 2;
  for (size_t i = 0; i < first.size(); ++i) {
    const float sum = first[i] + second[i];
    second[i] = kGain * (first[i] - second[i]);
    first[i] = kGain * sum;
  }
}

}  // namespace loudmill::usac
