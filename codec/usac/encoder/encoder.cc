#include "codec/usac/encoder/encoder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "audio/bit_writer.h"
#include "audio/frame_tap.h"
#include "audio/status.h"
#include "codec/usac/core_decoder.h"
#include "codec/usac/encoder/element_encoder.h"
#include "codec/usac/encoder/playout.h"
#include "codec/usac/encoder/rate_control.h"
#include "codec/usac/encoder/stream_plan.h"

namespace loudmill::usac {
namespace encoding {
namespace {

// Input beyond this, or not a number, is no audio, and would overflow the
// weights. It is 24 dB above full scale.
constexpr float kLargestSample = 16;
// Far below any signal. It keeps denormals out of the filters.
constexpr float kSmallestSample = 1e-9F;
constexpr uint8_t kFillByte = 0xa5;

// Frames are numbered from the first of the stream. Those before it exist only
// inside its pre-roll.
class UsacEncoder final : public Encoder {
 public:
  UsacEncoder(const EncoderOptions& options, StreamPlan plan,
              BlockSource& blocks)
      : plan_(std::move(plan)),
        tap_(blocks),
        input_({options.format.sample_rate_hz, options.format.layout},
               plan_.frame_samples),
        pre_roll_frames_(plan_.pre_roll_frames),
        playout_period_(PlayoutPeriodFrames(options.format.sample_rate_hz) /
                        plan_.frame_samples),
        frame_bits_(
            static_cast<float>(plan_.bits_per_second * plan_.frame_samples) /
            static_cast<float>(options.format.sample_rate_hz)),
        rate_control_(frame_bits_, static_cast<float>(plan_.buffer_bits)),
        lead_samples_(pre_roll_frames_ * plan_.frame_samples -
                      (plan_.sbr ? Downsampler::kDelaySamples : 0)),
        added_(-pre_roll_frames_),
        prepared_(added_),
        written_(added_) {
    for (const CoreSetup& setup : plan_.elements) {
      elements_.push_back(std::make_unique<ElementEncoder>(setup, plan_.sbr));
    }
    stream_ = {.config = {.family = CodecFamily::kMpeg4,
                          .bytes = plan_.audio_specific_config,
                          .sample_rate_hz = options.format.sample_rate_hz,
                          .layout = options.format.layout},
               .packet_frames = static_cast<uint32_t>(plan_.frame_samples),
               .bits_per_second = plan_.bits_per_second};
  }

  const CodedStream& stream() const override { return stream_; }

  std::vector<std::string> warnings() const override {
    if (!has_clamped_) return {};
    return {
        "samples more than 24 dB above full scale, or not numbers, were "
        "limited"};
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    do {
      while (!IsPast(prepared_) &&
             rate_control_.planned_frames() <= RateControl::kLookAheadFrames) {
        RETURN_IF_ERROR(AddFrame());
        if (added_ - prepared_ > ElementEncoder::kLookAheadFrames &&
            !IsPast(prepared_))
          PrepareFrame();
      }
      if (IsPast(prepared_)) rate_control_.Finish();
      if (IsPast(std::max<int64_t>(written_, 0))) return std::nullopt;
      WriteFrame();
    } while (written_ <= 0);
    const int64_t index = written_ - 1;
    const bool is_playout = index % playout_period_ == 0;
    const int64_t samples = SamplesOf(index);
    return Packet{
        .bytes = is_playout ? WithPreRoll(index) : unit(index).bits.bytes(),
        .trim_end_frames = static_cast<uint32_t>(plan_.frame_samples - samples),
        .time = PacketTime{index * plan_.frame_samples, samples,
                           stream_.config.sample_rate_hz},
        .is_sync = is_playout};
  }

 private:
  struct Unit {
    BitWriter bits;  // Without any pre-roll.
    size_t unpadded_bits = 0;
  };

  // How many frames it is to the next playout frame, or 0 for one.
  int64_t FramesToPlayout(int64_t index) const {
    return (playout_period_ - index % playout_period_) % playout_period_;
  }
  bool IsIndependent(int64_t index) const {
    return FramesToPlayout(index) == 0 ||
           FramesToPlayout(index) == pre_roll_frames_;
  }
  bool IsPast(int64_t index) const {
    return has_ended_ && index * plan_.frame_samples >= input_samples_;
  }
  int64_t SamplesOf(int64_t index) const {
    return std::min<int64_t>(input_samples_ - index * plan_.frame_samples,
                             plan_.frame_samples);
  }
  Unit& unit(int64_t index) {
    return units_[(index + pre_roll_frames_) % units_.size()];
  }

  absl::Status ReadInput();
  absl::Status AddFrame();
  void PrepareFrame();
  void WriteFrame();
  std::span<const uint8_t> WithPreRoll(int64_t index);

  StreamPlan plan_;
  CodedStream stream_;
  FrameTap tap_;
  BlockBuffer input_;
  int pre_roll_frames_;
  int64_t playout_period_;
  float frame_bits_;
  RateControl rate_control_;
  std::vector<std::unique_ptr<ElementEncoder>> elements_;
  std::array<Unit, kMaxPreRollFrames + 1> units_;  // The latest.
  PlayoutFrameWriter playout_;

  int64_t lead_samples_;  // Of silence, still to come before the input.
  int64_t input_samples_ = 0;
  bool has_ended_ = false;
  bool has_clamped_ = false;
  // The number of the next frame at each stage.
  int64_t added_;
  int64_t prepared_;
  int64_t written_;
};

absl::Status UsacEncoder::ReadInput() {
  size_t filled = std::min<int64_t>(lead_samples_, plan_.frame_samples);
  lead_samples_ -= static_cast<int64_t>(filled);
  for (size_t i = 0; i < plan_.input_channels.size(); ++i)
    std::ranges::fill(input_.channel(i), 0.0F);
  if (has_ended_) return absl::OkStatus();
  const auto take = [&](const AudioBlock& block) {
    if (block.channel_count() != plan_.input_channels.size()) {
      return absl::InvalidArgumentError("the number of channels changes");
    }
    int out_of_range = 0;
    for (size_t i = 0; i < plan_.input_channels.size(); ++i) {
      const std::span<const float> from =
          block.channel(plan_.input_channels[i]);
      float* to = &input_.channel(i)[filled];
      for (size_t n = 0; n < from.size(); ++n) {
        const float size = std::abs(from[n]);
        out_of_range |= size <= kLargestSample ? 0 : 1;
        const float limited =
            std::min(std::max(from[n], -kLargestSample), kLargestSample);
        to[n] = size > kSmallestSample ? kCoreFullScale * limited : 0;
      }
    }
    has_clamped_ |= out_of_range != 0;
    filled += block.frames;
    input_samples_ += static_cast<int64_t>(block.frames);
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const bool had_enough,
                   tap_.Draw(plan_.frame_samples - filled, take));
  has_ended_ = !had_enough;
  return absl::OkStatus();
}

absl::Status UsacEncoder::AddFrame() {
  RETURN_IF_ERROR(ReadInput());
  size_t channel = 0;
  for (const auto& element : elements_) {
    std::array<std::span<const float>, 2> samples;
    for (int i = 0; i < element->channels(); ++i)
      samples[i] = input_.channel(channel++);
    element->Add(samples, IsIndependent(added_),
                 rate_control_.typical_precision());
  }
  ++added_;
  return absl::OkStatus();
}

void UsacEncoder::PrepareFrame() {
  const int64_t index = prepared_++;
  Demand demand;
  const int64_t to_playout = FramesToPlayout(index);
  if (index >= 0) {
    demand.granted_bits = frame_bits_ * static_cast<float>(SamplesOf(index)) /
                          static_cast<float>(plan_.frame_samples);
    if (to_playout > 0 && to_playout <= pre_roll_frames_ &&
        !IsPast(index + to_playout))
      demand.copies = 2;
  }
  if (to_playout == 0) {
    // The configuration, and the lengths in AudioPreRoll().
    demand.granted_bits -= static_cast<float>(
        8 * (plan_.config.size() + 5 + size_t{2} * pre_roll_frames_));
  }
  demand.fixed_bits = static_cast<float>(8 * plan_.drc_gain_bytes);
  for (const auto& element : elements_)
    element->Prepare(rate_control_.typical_precision(), demand);
  rate_control_.Add(demand);
}

// UsacFrame().
void UsacEncoder::WriteFrame() {
  constexpr size_t kFillHeaderBytes = 4;
  const int64_t index = written_++;
  BitWriter& bits = unit(index).bits;
  float precision = rate_control_.Precision();
  float used = 0;
  // Each try is coarser by more, until nothing but the headers is left.
  for (float factor = 0.8F;; factor *= factor) {
    bits.Clear();
    bits.WriteFlag(IsIndependent(index));
    WriteExtensionHeader(0, bits);
    if (plan_.drc_gain_bytes > 0)
      bits.Write(0b11, 2);  // Present, at its default length.
    for (size_t i = 0; i < plan_.drc_gain_bytes; ++i) bits.Write(0, 8);
    for (const auto& element : elements_) element->Write(precision, bits);
    const size_t whole_bytes =
        bits.position() / 8 + 1;  // With the fill element's flag.
    used = static_cast<float>(8 * whole_bytes);
    if (used <= rate_control_.MostBits() || factor < 1e-12F) break;
    precision *= factor;
  }
  for (const auto& element : elements_) element->Commit();
  const auto padding_bytes =
      static_cast<size_t>(rate_control_.PaddingBits(used) / 8);
  const size_t fill_bytes =
      padding_bytes - std::min(padding_bytes, kFillHeaderBytes);
  WriteExtensionHeader(fill_bytes, bits);
  for (size_t i = 0; i < fill_bytes; ++i) bits.Write(kFillByte, 8);
  unit(index).unpadded_bits = bits.position();
  bits.AlignToByte();
  rate_control_.Spend(precision, used,
                      static_cast<float>(bits.position()) - used);
}

std::span<const uint8_t> UsacEncoder::WithPreRoll(int64_t index) {
  std::array<std::span<const uint8_t>, kMaxPreRollFrames> earlier;
  for (int i = 0; i < pre_roll_frames_; ++i)
    earlier[i] = unit(index - pre_roll_frames_ + i).bits.bytes();
  BitReader own(unit(index).bits.bytes());
  own.Skip(kLeadingBits);
  return playout_.Write(index == 0, plan_.config,
                        std::span(earlier).first(pre_roll_frames_), own,
                        unit(index).unpadded_bits);
}

}  // namespace
}  // namespace encoding

absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks) {
  ASSIGN_OR_RETURN(encoding::StreamPlan plan, encoding::PlanStream(options));
  return std::make_unique<encoding::UsacEncoder>(options, std::move(plan),
                                                 blocks);
}

uint32_t PlayoutPeriodFrames(uint32_t sample_rate_hz) {
  constexpr uint32_t kLongest = encoding::kSbrFrameSamples;
  return (2 * sample_rate_hz + kLongest / 2) / kLongest * kLongest;
}

}  // namespace loudmill::usac
