#include "codec/usac/core_channel.h"

#include <algorithm>

#include "audio/status.h"
#include "codec/spectral/scaling.h"
#include "codec/usac/fd/noise_filling.h"

namespace loudmill::usac {
namespace {

// A core of 768 lines uses the tables of the rate at which 1024 lines would be
// spaced alike.
uint32_t BandTableRateHz(const Config& config) {
  return static_cast<uint32_t>(uint64_t{config.sample_rate_hz} * 1024 /
                               config.frame_length);
}

// Of an element's first and second channel.
constexpr std::array<uint32_t, 2> kNoiseSeeds = {0x3039, 0x10932};

}  // namespace

CoreChannel::CoreChannel(const Config& config,
                         const ChannelElementConfig& element, size_t index)
    : length_(config.core_frame_length),
      rate_hz_(static_cast<uint32_t>(uint64_t{config.sample_rate_hz} * length_ /
                                     config.frame_length)),
      noise_filling_(element.noise_filling),
      bands_(spectral::MakeBandTables(BandTableRateHz(config),
                                      config.core_frame_length)),
      noise_(kNoiseSeeds[index]),
      filter_bank_(length_),
      time_warp_(element.time_warped_mdct ? std::make_unique<TimeWarp>(length_)
                                          : nullptr) {}

absl::StatusOr<spectral::Ics> CoreChannel::ParseWindows(BitReader& bits) const {
  return spectral::ParseIcs(bits, bands_, ends_with_short_slope());
}

absl::Status CoreChannel::ParseSpectrum(BitReader& bits,
                                        const FdPreamble& preamble,
                                        ToolSet& tools) {
  const auto global_gain = static_cast<int>(bits.Read(8));
  NoiseFilling filling;
  if (noise_filling_) {
    filling.level = static_cast<int>(bits.Read(3));
    filling.offset = static_cast<int>(bits.Read(5));
  }
  if (preamble.common_ics != nullptr) {
    ics_ = *preamble.common_ics;
  } else {
    ASSIGN_OR_RETURN(ics_, ParseWindows(bits));
  }
  if (is_time_warped())
    warp_ = preamble.common_warp != nullptr ? *preamble.common_warp
                                            : ParseWarpRatios(bits);
  spectral::ScaleFactors factors;
  RETURN_IF_ERROR(
      spectral::ParseScaleFactors(bits, ics_, global_gain, factors));
  if (preamble.common_tns != nullptr) {
    tns_ = *preamble.common_tns;
  } else if (preamble.has_own_tns) {
    RETURN_IF_ERROR(
        spectral::ParseTns(bits, ics_, spectral::TnsSyntax::kUsac, tns_));
  } else {
    tns_.filter_count = 0;
  }

  // ac_spectral_data()
  if (preamble.independent || bits.ReadFlag()) arithmetic_decoder_.Reset();
  RETURN_IF_ERROR(ReadLines(bits, preamble.forecast));
  if (IsBeingMade(preamble.forecast)) {
    // The scout needs no values.
  } else if (noise_filling_) {
    FillAndScaleBands(ics_, factors, filling, noise_, spectrum());
  } else {
    spectral::ScaleBands(ics_, factors, spectrum());
  }
  fac_.length = 0;
  if (bits.ReadFlag()) {  // fac_data_present
    RETURN_IF_ERROR(
        ParseFacWithGain(bits, length_ / (ics_.is_short() ? 16 : 8), fac_));
  }

  tools.Add(Tool::kFrequencyDomain);
  tools.Add(Tool::kShortWindows, ics_.is_short());
  tools.Add(Tool::kKbdWindow,
            ics_.shape == spectral::WindowShape::kKaiserBessel);
  tools.Add(Tool::kNoiseFilling, filling.level > 0);
  tools.Add(Tool::kTimeWarp, is_time_warped());
  tools.Add(Tool::kFac, fac_.length > 0);
  tools.Add(Tool::kTns, tns_.filter_count > 0);
  return absl::OkStatus();
}

absl::Status CoreChannel::ReadLines(BitReader& bits, Forecast* forecast) {
  const auto decode = [&](std::span<float> lines) -> absl::Status {
    for (size_t at = 0; at < length_; at += ics_.window_lines()) {
      RETURN_IF_ERROR(arithmetic_decoder_.Decode(
          bits, ics_.coded_lines(), Quantiser::kPowerLaw,
          lines.subspan(at, ics_.window_lines())));
    }
    return absl::OkStatus();
  };
  if (forecast == nullptr) return decode(spectrum());
  const Forecast::Question question = {bits.position(), ics_.coded_lines(),
                                       ics_.window_lines(),
                                       arithmetic_decoder_};
  if (IsBeingMade(forecast)) {
    Forecast::Answer& answer = forecast->Add();
    answer.question = {};  // In case of an error.
    RETURN_IF_ERROR(decode(answer.lines));
    answer.question = question;
    answer.end_bit = bits.position();
    answer.after = arithmetic_decoder_;
    return absl::OkStatus();
  }
  const Forecast::Answer* const known = forecast->Find(question);
  if (known == nullptr) return decode(spectrum());
  std::copy_n(known->lines.begin(), length_, spectrum_.begin());
  arithmetic_decoder_ = known->after;
  bits.Seek(known->end_bit);
  return absl::OkStatus();
}

void CoreChannel::Synthesize() {
  if (is_linear_prediction_) {
    lpd_->Finish(ics_, filter_bank_.Transform(ics_, spectrum()), fac_,
                 samples());
  } else if (is_time_warped()) {
    time_warp_->Synthesize(ics_, warp_, spectrum(), filter_bank_, samples());
  } else {
    filter_bank_.Synthesize(ics_, spectrum(), samples());
  }
  is_linear_prediction_ = false;
}

absl::Status CoreChannel::DecodeLinearPrediction(BitReader& bits,
                                                 bool independent,
                                                 ToolSet& tools) {
  if (is_time_warped()) {
    return absl::UnimplementedError(
        "the linear-prediction core beside the time-warped MDCT is not "
        "supported");
  }
  if (lpd_ == nullptr) lpd_ = std::make_unique<LpdDecoder>(length_, rate_hz_);
  if (!is_linear_prediction_) {
    lpd_->Start(samples(), filter_bank_.tail(), ics_.is_short());
  }
  is_linear_prediction_ = true;
  return lpd_->Decode(bits, independent, arithmetic_decoder_, noise_, tools,
                      samples());
}

void CoreChannel::Flush() {
  ics_ = {.sequence = ends_with_short_slope()
                          ? spectral::WindowSequence::kLongStop
                          : spectral::WindowSequence::kOnlyLong};
  spectrum_ = {};
  warp_ = NoWarp();
  fac_.length = 0;
  Synthesize();
}

}  // namespace loudmill::usac
