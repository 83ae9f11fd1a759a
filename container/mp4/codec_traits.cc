#include "container/mp4/codec_traits.h"

#include "audio/bit_reader.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

CodecTraits TraitsOf(const CodecConfig& config) {
  const auto parsed = mpeg4::ParseAudioSpecificConfig(config.bytes);
  if (!parsed.ok()) return {};  // The decoder will say what is wrong.
  CodecTraits traits = {
      .is_usac = parsed->object_type == mpeg4::ObjectType::kUsac,
      .is_als = parsed->object_type == mpeg4::ObjectType::kAls};
  if (!traits.is_als) return traits;

  // The head of ALSSpecificConfig(). Early files have three more bytes first.
  BitReader bits(config.bytes);
  bits.Seek(parsed->specific_config_bit);
  const FourCc als_id = "ALS\0";
  if (bits.Peek(32) != als_id.code) bits.Skip(24);
  if (bits.Read(32) != als_id.code) return traits;
  traits.als_sample_rate_hz = bits.Read(32);
  bits.Skip(32 + 16 + 8);  // Length, channels and sample format.
  const uint32_t frame_length = bits.Read(16) + 1;
  traits.als_unit_frames = frame_length * bits.Read(8);
  return traits;
}

}  // namespace loudmill::mp4
