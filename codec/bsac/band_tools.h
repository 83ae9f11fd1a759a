#ifndef CODEC_BSAC_BAND_TOOLS_H_
#define CODEC_BSAC_BAND_TOOLS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "codec/bsac/header.h"
#include "codec/bsac/layers.h"
#include "codec/bsac/range_decoder.h"
#include "codec/spectral/stereo.h"

namespace loudmill::bsac {

using Spectrum = std::array<float, kFrameLength>;

// White noise for perceptual noise substitution. The standard leaves the
// generator open; this is the reference decoder's.
class NoiseSource {
 public:
  // Gives `lines` an energy of 1.
  void Fill(std::span<float> lines);

 private:
  uint64_t state_ = 0;
};

struct ToolsUsed {
  bool short_windows = false;
  bool tns = false;
  bool mid_side = false;
  bool intensity = false;
  bool noise = false;
  bool segments = false;
  bool cut_short = false;
  bool multichannel = false;
};

// What each scale factor band is coded with: a gain, joint stereo, or noise.
class BandTools {
 public:
  explicit BandTools(const Header& header) : header_(header) {}

  // layer_sfb_si() (ISO/IEC 14496-3, Table 4.39), for the layer's new bands.
  void Decode(const Layer& layer, bool in_base, RangeDecoder& decoder);

  // Turns each channel's dequantised lines into its spectrum, short of TNS.
  void Apply(NoiseSource& noise, std::span<Spectrum> spectra,
             ToolsUsed& tools) const;

 private:
  // The values of stereo_info and of noise_mode.
  enum class Stereo : uint8_t {
    kNone,
    kMidSide,
    kIntensity,
    kOppositeIntensity
  };
  enum class NoiseLink : uint8_t { kNone, kSame, kOpposite, kReserved };

  struct Band {
    Stereo stereo = Stereo::kNone;
    NoiseLink noise_link = NoiseLink::kNone;
    std::array<bool, 2> is_noise = {};
    // A scale factor, a noise energy or an intensity position, in steps of 1.5
    // dB.
    std::array<int16_t, 2> levels = {};

    bool is_intensity() const {
      return stereo >= Stereo::kIntensity && !is_noise[1];
    }
  };

  void DecodeKind(int index, RangeDecoder& decoder, Band& band) const;
  int DecodeLevel(const Band& band, size_t channel, int model,
                  RangeDecoder& decoder);
  void Substitute(size_t channel, NoiseSource& noise,
                  std::span<Spectrum> spectra, ToolsUsed& tools) const;

  const Header& header_;
  spectral::PerBand<Band> bands_ = {};
  std::array<std::optional<int>, 2> max_noise_energies_;
};

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_BAND_TOOLS_H_
