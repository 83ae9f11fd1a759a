// One channel element, from its samples to its bits.

#ifndef CODEC_USAC_ENCODER_ELEMENT_ENCODER_H_
#define CODEC_USAC_ENCODER_ELEMENT_ENCODER_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/usac/encoder/arithmetic_encoder.h"
#include "codec/usac/encoder/block_switching.h"
#include "codec/usac/encoder/frame.h"
#include "codec/usac/encoder/quantiser.h"
#include "codec/usac/encoder/rate_control.h"
#include "codec/usac/encoder/sbr_encoder.h"
#include "codec/usac/encoder/stereo.h"
#include "codec/usac/encoder/tns.h"

namespace loudmill::usac::encoding {

// Each frame goes through Add(), Prepare(), one or more calls of Write(), and
// Commit(). Later frames are added and prepared meanwhile.
class ElementEncoder {
 public:
  // A frame is prepared once this many later ones have been added.
  static constexpr int kLookAheadFrames = 2 + BlockSwitching::kLookAheadFrames;

  // `sbr` is absent without SBR. An LFE is downsampled, but has no high band.
  ElementEncoder(const CoreSetup& setup, const std::optional<sbr::Layout>& sbr);
  ElementEncoder(const ElementEncoder&) = delete;
  ElementEncoder& operator=(const ElementEncoder&) = delete;

  int channels() const { return setup_.channels; }

  // One frame of each channel, at kCoreFullScale.
  void Add(std::span<const std::span<const float>> samples, bool independent,
           float precision);
  void Prepare(float precision, Demand& demand);
  void Write(float precision, BitWriter& bits);
  void Commit();

 private:
  struct Frame {
    bool independent = false;
    BitWriter sbr;
    Ics ics;
    TnsFilters tns;
    StereoCoding stereo;
    std::array<WeightedSpectrum, 2> spectra;
  };
  // What the decoder carries from frame to frame.
  struct History {
    std::array<SpectralContext, 2> contexts;
    Alphas alphas = {};
  };

  Frame& frame(int64_t index) { return frames_[index % frames_.size()]; }
  void WritePairInfo(const Frame& frame, BitWriter& bits);
  void WriteChannel(const Frame& frame, int channel, BitWriter& bits);

  CoreSetup setup_;
  std::vector<Downsampler> downsamplers_;
  std::optional<SbrEncoder> sbr_;
  std::array<std::array<float, 3 * size_t{kFrameLines}>, 2> core_samples_ = {};
  BlockSwitching block_switching_;
  std::vector<Frame> frames_;
  int64_t added_ = 0;
  int64_t prepared_ = 0;
  int64_t committed_ = 0;
  History history_;
  History next_history_;
  std::array<QuantisedSpectrum, 2> quantised_;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_ELEMENT_ENCODER_H_
