// The linear-prediction core of one channel, and its joins with the frequency
// domain.

#ifndef CODEC_USAC_LPD_LPD_DECODER_H_
#define CODEC_USAC_LPD_LPD_DECODER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/spectral/ics.h"
#include "codec/usac/fd/arithmetic_decoder.h"
#include "codec/usac/fd/signs.h"
#include "codec/usac/lpd/acelp.h"
#include "codec/usac/lpd/bass_postfilter.h"
#include "codec/usac/lpd/lpd_frame.h"
#include "codec/usac/lpd/tcx.h"
#include "codec/usac/lpd/vector_math.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// Time 0 is the start of the frame being decoded. As in the frequency domain,
// output lags by half a frame, and the end of an MDCT block stays folded until
// the next block shows how to join it.
//
// A run of frames is Start(), Decode() for each, and Finish().
class LpdDecoder {
 public:
  LpdDecoder(size_t frame_length, uint32_t core_rate_hz);

  // Takes over from the frequency domain, given its latest output and the
  // folded half frame after it.
  void Start(std::span<const float> output, std::span<const float> tail,
             bool short_windows);

  // The channel shares `arithmetic` and `noise` between its two cores.
  absl::Status Decode(BitReader& bits, bool independent,
                      ArithmeticDecoder& arithmetic, NoiseGenerator& noise,
                      ToolSet& tools, std::span<float> out);

  // Gives the output of the frequency-domain frame that ends the run, from the
  // folded first half of its transform.
  void Finish(const spectral::Ics& ics, std::span<const float> head,
              const FacSpectrum& fac, std::span<float> out);

 private:
  enum class Mode { kLongWindow, kShortWindows, kTcx, kAcelp };

  // A pitch lag is less than a frame, and the post-filter looks that far back
  // from half a frame ago.
  static constexpr size_t kHistory = spectral::kMaxFrameLength * 3 / 2;
  static constexpr size_t kMaxSubframes =
      spectral::kMaxFrameLength / kSubframeLength;
  using Signal = std::array<float, kHistory + spectral::kMaxFrameLength +
                                       2 * kVectorPadding>;

  float* speech() { return &speech_[kHistory]; }
  float* excitation() { return &excitation_[kHistory]; }
  int* lags() { return &lags_[kMaxSubframes]; }

  void SetFilter(const Lsf& lsf);
  void DecodeAcelp(const LpdBlock& block, size_t start, const Lsf& end);
  void DecodeTcx(const LpdBlock& block, size_t start, const Lsf& end,
                 NoiseGenerator& noise);
  void JoinMdct(size_t start, std::span<const float> slope,
                const FacSpectrum& fac);
  void ExtendPostFilter(size_t start, size_t subframes);
  void RecoverExcitation(size_t end);
  void Output(size_t known_samples, std::span<float> out);
  void Advance();

  LpdSetup setup_;
  std::span<const float> slope_;
  std::span<const float> short_slope_;  // Beside short windows.
  LpdFrame frame_;
  AcelpSynthesizer acelp_;
  TcxSynthesizer tcx_;
  BassPostFilter postfilter_;

  // Of the latest block, and the filter at its end.
  Mode mode_ = Mode::kLongWindow;
  size_t block_length_ = 0;
  std::array<float, kMaxFacLength> beyond_ = {};  // Its end, unfolded.
  FacGains fac_gains_;
  Lsf lsf_ = {};
  Lsp lsp_ = {};
  Lpc lpc_ = {};

  alignas(64) Signal speech_ = {};
  alignas(64) Signal excitation_ = {};
  // For the post-filter in each subframe, or 0; a frame of history first.
  std::array<int, 2 * kMaxSubframes> lags_ = {};
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_LPD_DECODER_H_
