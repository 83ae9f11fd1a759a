// What a burst holds. SMPTE ST 338 and IEC 61937 give some data types to
// different codecs, so the payload's own sync word decides.

#ifndef CODEC_ST337_PAYLOAD_H_
#define CODEC_ST337_PAYLOAD_H_

#include <cstdint>
#include <span>

#include "absl/strings/string_view.h"
#include "audio/channel_layout.h"
#include "codec/st337/bursts.h"

namespace loudmill::st337 {

struct Payload {
  // libavcodec's name for it, "adts" or "loas". Empty if we cannot decode it.
  absl::string_view codec;
  std::span<const uint8_t> frames;
};

Payload PayloadOf(const Burst& burst);

// The positions of a Dolby E frame's channels, one programme after another, as
// libavcodec orders them. Empty if the frame does not say.
ChannelLayout DolbyELayout(const Burst& burst);

}  // namespace loudmill::st337

#endif  // CODEC_ST337_PAYLOAD_H_
