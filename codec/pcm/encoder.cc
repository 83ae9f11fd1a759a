#include "codec/pcm/encoder.h"

#include <numeric>
#include <utility>
#include <vector>

#include "audio/status.h"
#include "codec/pcm/interleaver.h"

namespace loudmill::pcm {
namespace {

constexpr size_t kPacketFrames = 4096;

PcmEncoding EncodingOf(SampleFormat format) {
  const auto bits = static_cast<int>(8 * SampleBytes(format));
  return {.container_bits = bits,
          .valid_bits = bits,
          .is_float = format == SampleFormat::kF32,
          .is_unsigned = format == SampleFormat::kU8};
}

class PcmEncoder final : public Encoder {
 public:
  PcmEncoder(const AudioFormat& format, BlockSource& blocks)
      : blocks_(blocks),
        stream_{.config = {.pcm = EncodingOf(ExactFormat(format.integer_bits)),
                           .sample_rate_hz = format.sample_rate_hz,
                           .layout = format.layout}},
        interleaver_(ExactFormat(format.integer_bits)),
        order_(format.channel_count()) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  const CodedStream& stream() const override { return stream_; }

  // Packets have one length however the source cuts its blocks, so that the
  // same audio gives the same file.
  absl::StatusOr<std::optional<Packet>> Next() override {
    bytes_.clear();
    size_t frames = 0;
    while (frames < kPacketFrames && !has_ended_) {
      if (waiting_.empty()) {
        ASSIGN_OR_RETURN(waiting_, blocks_.Next());
        has_ended_ = waiting_.empty();
      }
      const AudioBlock piece = waiting_.TakeFront(kPacketFrames - frames);
      const auto bytes = interleaver_.Interleave(piece, order_);
      bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
      frames += piece.frames;
    }
    if (frames == 0) return std::nullopt;
    const PacketTime time = {sent_frames_, static_cast<int64_t>(frames),
                             stream_.config.sample_rate_hz};
    sent_frames_ += time.duration_ticks;
    return Packet{.bytes = bytes_, .time = time};
  }

 private:
  BlockSource& blocks_;
  CodedStream stream_;
  Interleaver interleaver_;
  std::vector<size_t> order_;
  AudioBlock waiting_;
  bool has_ended_ = false;
  std::vector<uint8_t> bytes_;
  int64_t sent_frames_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> OpenEncoder(const EncoderOptions& options,
                                     BlockSource& blocks) {
  return std::make_unique<PcmEncoder>(options.format, blocks);
}

}  // namespace loudmill::pcm
