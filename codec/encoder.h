#ifndef CODEC_ENCODER_H_
#define CODEC_ENCODER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "audio/block.h"
#include "codec/coded_stream.h"
#include "codec/packet.h"

namespace loudmill {

// What a USAC stream carries besides its audio, already coded.
struct UsacMetadata {
  std::vector<uint8_t> loudness_info = {};  // loudnessInfoSet(), if any.
  std::vector<uint8_t> drc_config = {};     // uniDrcConfig(), if any.
  // With that, the size of every frame's uniDrcGain(). It is left as zeros.
  uint32_t drc_gain_bytes = 0;
  // Tells the streams of one ladder apart, so that a player notices a switch.
  std::optional<uint16_t> stream_id = {};
};

struct EncoderOptions {
  // As JSON has it: "pcm", "als", "flac", "alac", "aac", "ac3", "eac3", "opus",
  // "vorbis", "mp2", "mp3", "usac".
  std::string codec = {};
  // Of every block, in WAVE order. A lossless codec keeps `integer_bits`.
  AudioFormat format = {};
  int64_t bits_per_second = 0;                   // 0: the encoder's own choice.
  std::optional<uint64_t> expected_frames = {};  // How many will come.
  // The loudness that the stream declares, if the codec has a place for it.
  std::optional<double> dialnorm_lufs = {};
  // A packet of the stream that the audio was decoded from. AC-3 and E-AC-3
  // keep its service type, mix levels and the rest of its metadata.
  std::vector<uint8_t> earlier_packet = {};
  // ADTS has three bits for the channels, so 7.1 must list its elements.
  bool is_for_adts = false;
  UsacMetadata usac = {};
};

// Pulls blocks from the BlockSource that it was made with, and yields packets
// that a Muxer or a Decoder takes as they are.
class Encoder : public PacketSource {
 public:
  // A configuration that has a length or a checksum is final only after the
  // last packet, but never changes its size.
  virtual const CodedStream& stream() const = 0;

  // Complete after the last packet.
  virtual std::vector<std::string> warnings() const { return {}; }
};

}  // namespace loudmill

#endif  // CODEC_ENCODER_H_
