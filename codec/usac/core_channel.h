#ifndef CODEC_USAC_CORE_CHANNEL_H_
#define CODEC_USAC_CORE_CHANNEL_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/spectral/bands.h"
#include "codec/spectral/filter_bank.h"
#include "codec/spectral/ics.h"
#include "codec/spectral/tns.h"
#include "codec/usac/config.h"
#include "codec/usac/fd/arithmetic_decoder.h"
#include "codec/usac/fd/signs.h"
#include "codec/usac/fd/time_warp.h"
#include "codec/usac/forecast.h"
#include "codec/usac/lpd/lpd_decoder.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// What a channel's element has already read for its fd_channel_stream().
struct FdPreamble {
  bool independent = false;
  Forecast* forecast = nullptr;
  const spectral::Ics* common_ics = nullptr;
  const WarpRatios* common_warp = nullptr;
  const spectral::Tns* common_tns = nullptr;
  bool has_own_tns = false;
};

// One channel of the core coder. A frequency-domain frame goes through
// ParseSpectrum(), ShapeNoise() and Synthesize(), and the pair's stereo tools
// come before or after the second.
class CoreChannel {
 public:
  // `index` is 1 for the second channel of a pair, and otherwise 0.
  CoreChannel(const Config& config, const ChannelElementConfig& element,
              size_t index);

  // ics_info(), as it reads after this channel's previous frame.
  absl::StatusOr<spectral::Ics> ParseWindows(BitReader& bits) const;

  // fd_channel_stream().
  absl::Status ParseSpectrum(BitReader& bits, const FdPreamble& preamble,
                             ToolSet& tools);
  void ShapeNoise() { spectral::ApplyTns(tns_, ics_, spectrum()); }
  void Synthesize();

  // lpd_channel_stream(), from bits to samples.
  absl::Status DecodeLinearPrediction(BitReader& bits, bool independent,
                                      ToolSet& tools);

  // Plays out what is pending, as if a silent frame came next.
  void Flush();

  bool is_time_warped() const { return time_warp_ != nullptr; }
  bool is_linear_prediction() const { return is_linear_prediction_; }
  const spectral::Ics& ics() const { return ics_; }
  spectral::WindowShape previous_shape() const { return filter_bank_.shape(); }
  std::span<float> spectrum() { return {spectrum_.data(), length_}; }
  std::span<float> samples() { return {samples_.data(), length_}; }

 private:
  absl::Status ReadLines(BitReader& bits, Forecast* forecast);
  bool ends_with_short_slope() const {
    return is_linear_prediction_ || ics_.ends_with_short_slope();
  }

  size_t length_;
  uint32_t rate_hz_;
  bool noise_filling_;
  bool is_linear_prediction_ = false;
  spectral::BandTables bands_;
  ArithmeticDecoder arithmetic_decoder_;
  NoiseGenerator noise_;
  spectral::Ics ics_;
  spectral::Tns tns_;
  spectral::FilterBank filter_bank_;
  std::unique_ptr<TimeWarp> time_warp_;  // Null without tw_mdct.
  WarpRatios warp_ = NoWarp();
  FacSpectrum fac_;
  std::unique_ptr<LpdDecoder> lpd_;  // Made when first needed.
  alignas(64) std::array<float, spectral::kMaxFrameLength> spectrum_ = {};
  alignas(64) std::array<float, spectral::kMaxFrameLength> samples_ = {};
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_CORE_CHANNEL_H_
