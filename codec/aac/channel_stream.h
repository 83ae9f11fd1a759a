// individual_channel_stream(): one channel of a frame, from bits to a spectrum.

#ifndef CODEC_AAC_CHANNEL_STREAM_H_
#define CODEC_AAC_CHANNEL_STREAM_H_

#include <array>
#include <cstddef>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/aac/spectrum.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/packet.h"
#include "codec/spectral/bands.h"
#include "codec/spectral/stereo.h"
#include "codec/spectral/tns.h"

namespace loudmill::aac {

// What a configuration decides about its frames.
struct Syntax {
  explicit Syntax(const mpeg4::AudioSpecificConfig& config);

  mpeg4::GeneralAudioConfig general;
  spectral::BandTables bands;
  bool is_error_resilient;
  bool is_low_delay;
  bool is_scalable;
  bool has_split_classes;  // epConfig 1.
};

// Where the fields of a channel lie, by their error sensitivity category.
struct ChannelBits {
  BitReader& side;
  BitReader& reversible_codes;
  BitReader& tns;
  BitReader& spectrum;
};

// The bits of a frame or layer. With epConfig 1 each instance of a category is
// a part of its own; otherwise all are one run.
class FrameBits {
 public:
  // Starts at that part of `packet`, which must outlive this.
  FrameBits(const Syntax& syntax, const Packet& packet, size_t first_part = 0);

  // Both move on to the next element's. What a pair has in common is category
  // 0.
  BitReader& NextCommon() { return Next(0); }
  ChannelBits NextChannel();

  // The one run. With split classes, nothing.
  BitReader& whole() { return whole_; }
  bool overrun() const;

 private:
  BitReader& Next(size_t category);

  const Syntax& syntax_;
  const Packet& packet_;
  size_t next_part_;
  BitReader whole_;
  std::array<BitReader, 5> categories_;
  bool overran_earlier_ = false;
};

struct ChannelStream {
  Bands bands;
  // The bands that have no lines of their own, and are still zero.
  spectral::BandMask noise = {};
  spectral::BandMask intensity = {};
  spectral::Tns tns;
  alignas(64) std::array<float, spectral::kMaxFrameLength> spectrum = {};
};

// ics_info().
absl::StatusOr<spectral::Ics> ParseIcsInfo(BitReader& bits,
                                           const Syntax& syntax);

// What the element has already read for a channel.
struct Preamble {
  const spectral::Ics* common_ics = nullptr;
  // In ER AAC Scalable the flag is in the layer's header, and the filters here.
  bool has_tns = false;
};

// AAC Scalable's `tns` is left as it is, unless the preamble has the flag.
absl::Status ParseChannelStream(const ChannelBits& bits, const Syntax& syntax,
                                const Preamble& preamble,
                                ChannelStream& stream);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_CHANNEL_STREAM_H_
