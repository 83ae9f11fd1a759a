#include "codec/sbr/extension.h"

#include <algorithm>
#include <vector>

#include "audio/status.h"
#include "codec/sbr/high_band.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/parser.h"
#include "codec/sbr/qmf.h"
#include "codec/sbr/slots.h"
#include "codec/sbr/stereo_parser.h"
#include "codec/sbr/stereo_upmix.h"

namespace loudmill::sbr {
namespace {

constexpr int kCrcBits = 10;
constexpr int kSlotRate = SlotRate(SbrRatio::kTwoToOne);
constexpr uint32_t kParametricStereoId = 2;  // bs_extension_id

struct SbrChannel {
  explicit SbrChannel(const Setup& setup)
      : low(setup.time_slots * kSlotRate, kOverhangTimeSlots * kSlotRate),
        high_band(setup, /*transposes=*/false) {}

  QmfAnalysis analysis = QmfAnalysis(CoreBands(SbrRatio::kTwoToOne));
  SlotBuffer low;
  HighBand high_band;
  QmfSynthesis synthesis;
};

struct Stereo {
  explicit Stereo(size_t slot_count) : right(slot_count) {}

  StereoUpmix upmix;
  std::vector<QmfSlot> right;
  QmfSynthesis synthesis;
};

}  // namespace

bool Payload::has_header() const {
  return (bits.Peek(has_crc ? kCrcBits + 1 : 1) & 1) != 0;
}

struct Extension::State {
  State(const Setup& setup, size_t channel_count)
      : parser(setup, channel_count),
        stereo_parser(setup.time_slots * kSlotRate),
        slots(static_cast<size_t>(setup.time_slots) * kSlotRate) {
    for (size_t i = 0; i < channel_count; ++i) channels.emplace_back(setup);
  }

  absl::Status Parse(const Payload& payload) {
    BitReader bits = payload.bits;
    size_t end = bits.position() + payload.bit_count;
    if (payload.has_crc) bits.Skip(kCrcBits);
    const absl::Status status = parser.ParseExtension(bits);
    for (SbrChannel& channel : channels) {
      if (parser.has_header() && parser.bands_moved())
        channel.high_band.Restart(parser.layout(), channel.low.frame());
    }
    if (!status.ok() || !parser.has_header()) return status;
    if (bits.ReadFlag()) {  // bs_extended_data
      const size_t count = bits.ReadEscaped(4, 8, 0);
      end = std::min(end, bits.position() + 8 * count);
      if (count > 0 && channels.size() == 1 &&
          bits.Read(2) == kParametricStereoId) {
        RETURN_IF_ERROR(At("ps_data", stereo_parser.Parse(bits, end)));
        has_stereo_data = true;
      }
    }
    if (bits.position() > end)
      return absl::InvalidArgumentError("it runs past its end");
    has_data = true;
    return absl::OkStatus();
  }

  // Leaves both bands in `slots`, and returns the low band alone.
  const QmfSlot* Rebuild(size_t index, std::span<const float> core) {
    SbrChannel& channel = channels[index];
    channel.analysis.Analyze(core, channel.low.Advance());
    const QmfSlot* const low = channel.low.frame();
    if (has_data) {
      const Layout& layout = parser.layout();
      channel.high_band.Rebuild(layout, layout.patch_limiter,
                                parser.frame(index), low, slots);
    } else {
      std::copy_n(low, slots.size(), slots.begin());
    }
    return low;
  }

  Parser parser;
  StereoParser stereo_parser;
  std::vector<QmfSlot> slots;
  std::vector<SbrChannel> channels;
  std::unique_ptr<Stereo> stereo;  // Made when first needed.
  bool has_data = false;           // In this frame.
  bool has_stereo_data = false;
};

Extension::Extension(uint32_t core_rate_hz, size_t core_frame_length,
                     size_t channel_count)
    : state_(std::make_unique<State>(
          Setup{2 * core_rate_hz,
                SbrRatio::kTwoToOne,
                {},
                static_cast<int>(core_frame_length) / kQmfBands},
          channel_count)) {}

Extension::~Extension() = default;

absl::Status Extension::StartFrame(const std::optional<Payload>& payload) {
  state_->has_data = false;
  state_->stereo_parser.Hold();
  if (!payload) return absl::OkStatus();
  const absl::Status status = state_->Parse(*payload);
  return status.ok() ? status : At("sbr_extension_data", status);
}

bool Extension::has_parametric_stereo() const {
  return state_->has_stereo_data;
}

void Extension::Extend(size_t channel, std::span<const float> core,
                       std::span<float> out, int core_bands) {
  const QmfSlot* const low = state_->Rebuild(channel, core);
  std::vector<QmfSlot>& slots = state_->slots;
  if (core_bands > 0)
    JoinBands(low, slots.data(), {core_bands, kQmfBands}, slots);
  state_->channels[channel].synthesis.Synthesize(slots, out);
}

void Extension::ExtendToStereo(std::span<const float> core,
                               std::span<float> left, std::span<float> right) {
  State& state = *state_;
  if (state.stereo == nullptr) {
    state.stereo = std::make_unique<Stereo>(state.slots.size());
    state.stereo->synthesis =
        state.channels[0].synthesis;  // Both have been mono.
  }
  const QmfSlot* const low = state.Rebuild(0, core);
  state.stereo->upmix.Apply(state.stereo_parser.frame(),
                            low + StereoUpmix::kLookAheadSlots, state.slots,
                            state.stereo->right);
  state.channels[0].synthesis.Synthesize(state.slots, left);
  state.stereo->synthesis.Synthesize(state.stereo->right, right);
}

}  // namespace loudmill::sbr
