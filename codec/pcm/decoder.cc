#include "codec/pcm/decoder.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/pcm/deinterleave.h"

namespace loudmill::pcm {
namespace {

// A block of this size is still in the cache when the next stage reads it.
constexpr size_t kBlockSamples = 16384;
constexpr size_t kMinBlockFrames = 64;

// "s24le", "u8", "f32be".
std::string EncodingName(const PcmEncoding& encoding) {
  const char* kind = encoding.is_unsigned ? "u" : "s";
  const char* order = encoding.is_big_endian ? "be" : "le";
  return absl::StrCat(encoding.is_float ? "f" : kind, encoding.container_bits,
                      encoding.container_bits == 8 ? "" : order);
}

absl::Status CheckConfig(const CodecConfig& config) {
  const PcmEncoding& encoding = config.pcm;
  const int bits = encoding.container_bits;
  if (encoding.is_float ? bits != 32 && bits != 64
                        : bits < 8 || bits > 32 || bits % 8 != 0) {
    return absl::UnimplementedError(
        absl::StrCat(bits, encoding.is_float ? "-bit float" : "-bit integer",
                     " PCM is not implemented"));
  }
  if (!encoding.is_float &&
      (encoding.valid_bits < 1 || encoding.valid_bits > bits)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "PCM: ", encoding.valid_bits, " valid bits in samples of ", bits));
  }
  if (config.layout.empty() || config.sample_rate_hz == 0) {
    return absl::InvalidArgumentError("PCM: no channels or no sample rate");
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, config.layout.size()));
  return CheckLimit(Limit::kSampleRateHz, config.sample_rate_hz);
}

class PcmDecoder final : public Decoder {
 public:
  explicit PcmDecoder(PacketSource& packets) : packets_(packets) {}

  absl::Status Configure(const CodecConfig& config) {
    RETURN_IF_ERROR(CheckConfig(config));
    encoding_ = config.pcm;
    const size_t channels = config.layout.size();
    frame_bytes_ = channels * encoding_.container_bits / 8;
    buffer_ = BlockBuffer(
        {config.sample_rate_hz, config.layout,
         encoding_.is_float ? 0 : encoding_.valid_bits},
        std::max(kMinBlockFrames,
                 kBlockSamples / channels / kMinBlockFrames * kMinBlockFrames));
    return absl::OkStatus();
  }

  absl::StatusOr<AudioBlock> Next() override {
    while (packet_.bytes.size() < frame_bytes_) {
      ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
      if (!packet) return buffer_.View(0);
      packet_ = *packet;
      if (packet_.new_config != nullptr) {
        RETURN_IF_ERROR(Configure(*packet_.new_config));
      }
      if (packet_.damaged && packet_.bytes.empty()) return Mute();
    }
    const size_t frames = std::min(buffer_.capacity_frames(),
                                   packet_.bytes.size() / frame_bytes_);
    Deinterleave(packet_.bytes.first(frames * frame_bytes_), encoding_,
                 buffer_);
    packet_.bytes = packet_.bytes.subspan(frames * frame_bytes_);
    AudioBlock block = buffer_.View(frames);
    block.damaged = packet_.damaged;
    return block;
  }

  std::string codec_name() const override { return "pcm"; }
  const AudioFormat& format() const override { return buffer_.format(); }
  StreamNotes notes() const override {
    StreamNotes notes;
    notes.properties.push_back({"encoding", EncodingName(encoding_)});
    return notes;
  }

 private:
  AudioBlock Mute() {
    buffer_ = BlockBuffer(buffer_.format(), buffer_.capacity_frames());
    AudioBlock block = buffer_.View(kMinBlockFrames);
    block.damaged = true;
    return block;
  }

  PacketSource& packets_;
  PcmEncoding encoding_;
  size_t frame_bytes_ = 0;
  Packet packet_;  // What is left of it.
  BlockBuffer buffer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets) {
  auto decoder = std::make_unique<PcmDecoder>(packets);
  RETURN_IF_ERROR(decoder->Configure(config));
  return decoder;
}

}  // namespace loudmill::pcm
