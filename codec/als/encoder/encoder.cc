#include "codec/als/encoder/encoder.h"

#include <algorithm>
#include <utility>

#include "audio/bit_writer.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/als/config.h"
#include "codec/als/encoder/frame_encoder.h"
#include "codec/als/encoder/wave_header.h"
#include "codec/als/samples.h"
#include "codec/als/wrapping.h"

namespace loudmill::als {
namespace {

constexpr int kBlockSwitching = 2;
constexpr size_t kMostBlocks = 4 << kBlockSwitching;

// A last frame of a disputed length is too short to divide, so it is avoided.
size_t ChooseFrameLength(uint32_t sample_rate_hz,
                         std::optional<uint64_t> frames) {
  size_t length = sample_rate_hz > 64'000 ? 8192 : 4096;
  if (!frames) return length;
  if (IsDisputedLength(*frames)) return kMostBlocks;
  while (IsDisputedLength(*frames % length)) length -= 4 * kMostBlocks;
  return length;
}

Config ChooseConfig(const EncoderOptions& options) {
  const AudioFormat& format = options.format;
  const uint32_t rate_hz = format.sample_rate_hz;
  const size_t frame_length =
      ChooseFrameLength(rate_hz, options.expected_frames);
  Config config = {
      .sample_rate_hz = rate_hz,
      .length = 0,
      .channel_count = format.channel_count(),
      .file_type = FileType::kWave,
      .sample_bits = (format.integer_bits + 7) / 8 * 8,
      .frame_length = frame_length,
      .frames_per_unit =
          std::clamp<size_t>(rate_hz / 2 / frame_length + 1, 1, 255),
      .adaptive_order = true,
      .parcor_table = rate_hz > 128'000 ? 2 : (rate_hz > 64'000 ? 1 : 0),
      .max_order = kEncoderMaxOrder,
      .block_switching = kBlockSwitching,
      .finer_sub_blocks = true,
      .joint_stereo = format.channel_count() > 1,
      .crc = 0,
  };
  config.header = WaveHeader(config, format);
  return config;
}

class AlsEncoder final : public Encoder {
 public:
  AlsEncoder(const EncoderOptions& options, BlockSource& blocks)
      : blocks_(blocks),
        format_(options.format),
        order_(WaveOrder(format_.layout)),
        config_(ChooseConfig(options)),
        frame_({format_.sample_rate_hz, format_.layout, config_.sample_bits},
               config_.frame_length),
        waiting_(frame_.format(), config_.frame_length),
        frames_(config_),
        crc_(config_) {
    Describe();
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    BitWriter unit;
    size_t unit_frames = 0;
    // A frame waits until the one after it is known.
    while (unit_frames < config_.unit_length()) {
      ASSIGN_OR_RETURN(const size_t filled, FillFrame());
      if (filled == 0 && waiting_frames_ == 0) break;
      if (waiting_frames_ != 0) {
        const AudioBlock frame = waiting_.View(waiting_frames_);
        frames_.Write(frame, frame_.View(filled), unit_frames == 0, unit);
        crc_.Add(frame);
        unit_frames += frame.frames;
      }
      std::swap(waiting_, frame_);
      waiting_frames_ = filled;
    }
    if (unit_frames == 0) {
      config_.length = length_;
      config_.crc = crc_.value();
      config_.header = WaveHeader(config_, format_);
      Describe();
      return std::nullopt;
    }
    const PacketTime time = {static_cast<int64_t>(length_),
                             static_cast<int64_t>(unit_frames),
                             format_.sample_rate_hz};
    length_ += unit_frames;
    unit_ = unit.Finish();
    return Packet{.bytes = unit_, .time = time};
  }

  const CodedStream& stream() const override { return stream_; }

  std::vector<std::string> warnings() const override {
    if (!frames_.wrote_disputed_block()) return {};
    return {"FFmpeg misreads an ALS frame as short as this stream's last"};
  }

 private:
  void Describe() {
    stream_.config = {
        .family = CodecFamily::kMpeg4,
        .bytes = WrapForMpeg4(format_.sample_rate_hz, WriteConfig(config_)),
        .sample_rate_hz = format_.sample_rate_hz,
        .layout = format_.layout};
  }

  // Returns how much of `frame_` it fills: less than all only at the end.
  absl::StatusOr<size_t> FillFrame() {
    size_t filled = 0;
    while (filled < config_.frame_length && !has_ended_) {
      if (block_.empty()) {
        ASSIGN_OR_RETURN(block_, blocks_.Next());
        has_ended_ = block_.empty();
        continue;
      }
      const AudioBlock piece = block_.TakeFront(config_.frame_length - filled);
      RETURN_IF_ERROR(Gather(piece, filled));
      filled += piece.frames;
    }
    return filled;
  }

  // Odd widths are stored as WAVE stores them, at the top of whole bytes.
  absl::Status Gather(const AudioBlock& piece, size_t first) {
    if (*piece.format != format_) {
      return absl::InvalidArgumentError(
          "an ALS stream cannot change its format");
    }
    const int spare_bits = 32 - format_.integer_bits;
    const int shift = 32 - config_.sample_bits;
    int32_t misfits = 0;
    for (size_t channel = 0; channel < order_.size(); ++channel) {
      int32_t* stored = &frame_.integers(channel)[first];
      for (const int32_t sample : piece.integers(order_[channel])) {
        const int32_t justified = WrappingShiftLeft(sample, spare_bits);
        misfits |= (justified >> spare_bits) ^ sample;
        *stored++ = justified >> shift;
      }
    }
    return misfits == 0
               ? absl::OkStatus()
               : absl::InvalidArgumentError("a sample is past full scale");
  }

  BlockSource& blocks_;
  AudioBlock block_;  // What is left of the latest.
  bool has_ended_ = false;
  AudioFormat format_;
  std::vector<size_t> order_;
  Config config_;
  CodedStream stream_;
  BlockBuffer frame_;
  BlockBuffer waiting_;
  size_t waiting_frames_ = 0;
  FrameEncoder frames_;
  SampleCrc crc_;
  std::vector<uint8_t> unit_;
  uint64_t length_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Encoder>> OpenEncoder(
    const EncoderOptions& options, BlockSource& blocks) {
  const AudioFormat& format = options.format;
  if (format.integer_bits == 0) {
    return absl::UnimplementedError("encoding floats as ALS");
  }
  if (format.layout.empty() || format.channel_count() > 1 << 16 ||
      format.sample_rate_hz == 0) {
    return absl::InvalidArgumentError(
        "ALS needs a rate and 1 to 65536 channels");
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, format.channel_count()));
  return std::make_unique<AlsEncoder>(options, blocks);
}

}  // namespace loudmill::als
