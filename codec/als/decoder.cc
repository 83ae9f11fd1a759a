#include "codec/als/decoder.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/als/byte_run.h"
#include "codec/als/config.h"
#include "codec/als/describe.h"
#include "codec/als/frame_decoder.h"
#include "codec/als/samples.h"

namespace loudmill::als {
namespace {

// Short frames are gathered into blocks of about this many samples in all.
constexpr size_t kBlockSamples = 8192;

size_t BlockCapacity(const Config& config) {
  const size_t frames =
      kBlockSamples / (config.frame_length * config.channel_count);
  return std::max<size_t>(frames, 1) * config.longest_frame();
}

absl::Status CheckSupport(const Config& config) {
  for (const auto& [is_on, name] :
       {std::pair(config.bgmc, "BGMC"),
        {config.long_term_prediction, "long-term prediction"},
        {config.multi_channel, "multi-channel coding"},
        {config.rls_lms, "RLS-LMS prediction"},
        {config.is_float, "floating point"},
        {!config.original_channel.empty(), "channel sorting"},
        {config.speaker_mask.has_value(), "channel configuration"},
        {!config.length, "unknown length"}}) {
    if (is_on) {
      return absl::UnimplementedError(
          absl::StrCat("ALS with ", name, " is not supported"));
    }
  }
  const uint64_t output_bytes = config.channel_count * BlockCapacity(config) *
                                (sizeof(float) + sizeof(int32_t));
  return CheckLimit(Limit::kDecoderBytes,
                    output_bytes + FrameDecoder::MemoryBytes(config));
}

class AlsDecoder final : public Decoder {
 public:
  AlsDecoder(Config config, PacketSource& packets)
      : config_(std::move(config)),
        input_(packets),
        frames_(config_),
        crc_(config_),
        output_({config_.sample_rate_hz, AssumedLayout(config_.channel_count),
                 config_.sample_bits},
                BlockCapacity(config_)),
        window_bytes_(config_.channel_count * config_.longest_frame() *
                      config_.sample_bits / 8) {}

  std::string codec_name() const override { return "als"; }
  const AudioFormat& format() const override { return output_.format(); }
  StreamNotes notes() const override { return Describe(config_); }

  absl::StatusOr<AudioBlock> Next() override {
    size_t filled = 0;
    while (position_ != config_.length) {
      const size_t length = FrameLengthAt(config_, position_);
      if (filled + length > output_.capacity_frames()) break;
      if (const absl::Status status = DecodeFrame(filled); !status.ok()) {
        return At(absl::StrCat("ALS frame ", position_ / config_.frame_length,
                               " at byte ", input_.file_offset_bytes()),
                  status);
      }
      filled += length;
      position_ += length;
    }
    const AudioBlock block = output_.View(filled);
    if (config_.crc) {
      crc_.Add(block);
      if (position_ == config_.length && crc_.value() != config_.crc) {
        return absl::DataLossError("the ALS stream fails its CRC");
      }
    }
    return block;
  }

 private:
  // Nothing tells a frame's size, so the window grows until the frame fits.
  absl::Status DecodeFrame(size_t output_frame) {
    for (;;) {
      input_.Fill(window_bytes_);
      const size_t size = input_.window().size();
      const absl::StatusOr<size_t> used =
          frames_.Decode(input_.window(), position_, output_, output_frame);
      if (used.ok()) input_.Consume(*used);
      if (!absl::IsDataLoss(used.status())) return used.status();
      RETURN_IF_ERROR(input_.fault());
      if (input_.ended()) return used.status();
      RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, size + 1));
      window_bytes_ = 2 * size;
    }
  }

  const Config config_;
  ByteRun input_;
  FrameDecoder frames_;
  SampleCrc crc_;
  BlockBuffer output_;
  size_t window_bytes_;
  uint64_t position_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& /*options*/) {
  ASSIGN_OR_RETURN(Config parsed, ParseMpeg4Config(config.bytes));
  RETURN_IF_ERROR(CheckSupport(parsed));
  return std::make_unique<AlsDecoder>(std::move(parsed), packets);
}

}  // namespace loudmill::als
