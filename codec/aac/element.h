// A channel element, and the tools that fill the bands without lines: noise
// substitution (ISO/IEC 14496-3, 4.6.13) and joint stereo (4.6.8).

#ifndef CODEC_AAC_ELEMENT_H_
#define CODEC_AAC_ELEMENT_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/aac/channel_stream.h"
#include "codec/sbr/extension.h"
#include "codec/spectral/stereo.h"

namespace loudmill::aac {

// The values are those of id_syn_ele.
enum class ElementType { kSingle = 0, kPair = 1, kLfe = 3 };

struct Element {
  size_t channel_count() const { return type == ElementType::kPair ? 2 : 1; }

  ElementType type = ElementType::kSingle;
  int tag = 0;
  std::optional<sbr::Payload> sbr;
  spectral::BandMask mid_side = {};
  size_t end_bit = 0;  // In a frame that is one run of bits.
  std::array<ChannelStream, 2> channels;
};

// The standard leaves the generator open. With this one, and this start, our
// noise is the same as FFmpeg's.
class NoiseSource {
 public:
  // Gives `lines` an energy of `gain` squared.
  void Fill(float gain, std::span<float> lines);

 private:
  uint32_t state_ = 0x1f2e3d4c;
};

// ms_mask_present and ms_used, for the bands from `first_band` up.
absl::Status ParseMidSide(BitReader& bits, const spectral::Ics& ics,
                          int first_band, spectral::BandMask& mask);

// Fills the bands of noise, and turns a pair into left and right. In a band of
// noise `mid_side` makes both channels alike, and in one of intensity it
// changes the sign, if it `inverts_intensity`.
void CompleteSpectra(const spectral::BandMask& mid_side, bool inverts_intensity,
                     NoiseSource& noise, Element& element);

// From element_instance_tag to the lines as they are coded.
absl::Status ParseElement(FrameBits& bits, const Syntax& syntax,
                          ElementType type, Element& element);

// From there to spectra that are ready for the filter bank.
void FinishElement(NoiseSource& noise, Element& element);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_ELEMENT_H_
