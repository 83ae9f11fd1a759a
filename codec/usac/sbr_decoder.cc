#include "codec/usac/sbr_decoder.h"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "audio/status.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/high_band.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/parser.h"
#include "codec/sbr/slots.h"

namespace loudmill::usac {
namespace {

// MPEG Surround splits this many QMF bands further, which delays them.
constexpr int kHybridBands = 3;
constexpr int kHybridDelaySlots = 6;

struct CoreChannel {
  sbr::QmfAnalysis analysis;
  sbr::SlotBuffer slots;
};

struct SbrChannel {
  sbr::HighBand high_band;
  std::optional<sbr::SlotBuffer> upmixed = {};
  bool harmonic_limiter = false;
};

size_t CountSbrChannels(const ChannelElementConfig& element) {
  if (!element.sbr) return 0;
  const int index = element.stereo_config_index;
  return index == 1 || index == 2 ? 1 : element.output_channels();
}

void NoteTools(const sbr::ChannelFrame& frame, ToolSet& tools) {
  tools.Add(Tool::kHarmonicSbr, frame.harmonic_patching);
  tools.Add(Tool::kSbrPreProcessing,
            frame.pre_flattening && !frame.harmonic_patching);
  tools.Add(Tool::kPvc, frame.pvc.has_value());
  for (int i = 0; !frame.pvc && i < frame.grid.envelopes; ++i) {
    tools.Add(Tool::kInterTes, frame.tes_modes[i] != 0);
  }
}

}  // namespace

struct SbrDecoder::State {
  sbr::SlotBuffer& LowBand(size_t channel) {
    return follows_upmix ? *channels[channel].upmixed : cores[channel].slots;
  }

  void Rebuild(size_t channel, std::span<sbr::QmfSlot> out) {
    const sbr::Layout& layout = parser.layout();
    channels[channel].high_band.Rebuild(
        layout,
        channels[channel].harmonic_limiter ? layout.harmonic_limiter
                                           : layout.patch_limiter,
        parser.frame(channel), LowBand(channel).frame(), out);
  }

  sbr::Parser parser;
  bool feeds_upmix;
  bool follows_upmix;
  std::vector<CoreChannel> cores = {};
  std::vector<SbrChannel> channels = {};
  bool has_parsed = false;
  bool last_patching_was_harmonic = false;
};

SbrDecoder::SbrDecoder(const Config& config,
                       const ChannelElementConfig& element) {
  const sbr::Setup setup = {config.sample_rate_hz, config.sbr_ratio,
                            element.sbr.value_or(sbr::SbrConfig())};
  const size_t channels = CountSbrChannels(element);
  const bool follows_upmix = element.stereo_config_index == 3;
  state_ = std::make_unique<State>(
      State{.parser = sbr::Parser(setup, channels),
            .feeds_upmix = element.stereo_config_index > 0,
            .follows_upmix = follows_upmix});
  const int slots = sbr::kTimeSlots * sbr::SlotRate(setup.ratio);
  const int overhang = sbr::kOverhangTimeSlots * sbr::SlotRate(setup.ratio);
  const int delay =
      (follows_upmix ? kHybridDelaySlots : overhang) +
      (setup.config.harmonic ? sbr::HarmonicDelay(setup.ratio) : 0);
  for (int i = 0; i < element.core_channels(); ++i) {
    state_->cores.push_back({sbr::QmfAnalysis(sbr::CoreBands(setup.ratio)),
                             sbr::SlotBuffer(slots, delay)});
  }
  // The reference decoder never transposes an upmixed channel.
  const bool transposes = setup.config.harmonic && !follows_upmix;
  state_->channels.reserve(channels);
  for (size_t i = 0; i < channels; ++i) {
    state_->channels.push_back({sbr::HighBand(setup, transposes)});
    if (follows_upmix) state_->channels[i].upmixed.emplace(slots, overhang);
  }
}

SbrDecoder::~SbrDecoder() = default;

absl::Status SbrDecoder::Parse(BitReader& bits, bool independent,
                               ToolSet& tools) {
  State& state = *state_;
  if (state.channels.empty()) return absl::OkStatus();
  sbr::Parser& parser = state.parser;
  if (const absl::Status status = parser.Parse(bits, independent);
      !status.ok()) {
    return At("UsacSbrData", status);
  }
  state.has_parsed = true;
  tools.Add(Tool::kSbr);
  tools.Add(Tool::kSbrCoupling, parser.coupled());
  for (size_t i = 0; i < state.channels.size(); ++i) {
    SbrChannel& channel = state.channels[i];
    const sbr::ChannelFrame& frame = parser.frame(i);
    NoteTools(frame, tools);
    if (parser.bands_moved()) {
      channel.high_band.Restart(parser.layout(), state.LowBand(i).frame());
    }
    // The limiter bands follow the patching mode. As in the reference decoder,
    // a change is judged against whichever channel came last.
    if (parser.bands_moved() ||
        frame.harmonic_patching != state.last_patching_was_harmonic) {
      channel.harmonic_limiter = frame.harmonic_patching;
    }
    state.last_patching_was_harmonic = frame.harmonic_patching;
  }
  return absl::OkStatus();
}

void SbrDecoder::FromCore(size_t channel, std::span<const float> core,
                          std::span<sbr::QmfSlot> out) {
  State& state = *state_;
  CoreChannel& source = state.cores[channel];
  source.analysis.Analyze(core, source.slots.Advance());
  const sbr::QmfSlot* const low = source.slots.frame();
  int early_bands = state.feeds_upmix ? kHybridBands : 0;
  if (state.has_parsed && !state.follows_upmix &&
      channel < state.channels.size()) {
    state.Rebuild(channel, out);
    early_bands =
        std::min(early_bands, state.parser.layout().bands.range().first);
  } else {
    std::copy_n(low, out.size(), out.begin());
  }
  for (int band = 0; band < early_bands; ++band) {
    for (size_t slot = 0; slot < out.size(); ++slot) {
      out[slot].re[band] = low[slot + kHybridDelaySlots].re[band];
      out[slot].im[band] = low[slot + kHybridDelaySlots].im[band];
    }
  }
}

void SbrDecoder::AfterUpmix(size_t channel, std::span<sbr::QmfSlot> slots) {
  State& state = *state_;
  if (!state.follows_upmix || !state.has_parsed) return;
  const int crossover = state.parser.layout().bands.range().first;
  sbr::JoinBands(slots.data(), slots.data(), {crossover, crossover},
                 state.LowBand(channel).Advance());
  state.Rebuild(channel, slots);
}

}  // namespace loudmill::usac
