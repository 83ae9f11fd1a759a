#include "codec/als/encoder/encoder.h"

#include <algorithm>
#include <utility>

#include "audio/bit_writer.h"
#include "audio/limits.h"
#include "audio/status.h"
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

Config ChooseConfig(const AudioFormat& format, const EncoderOptions& options) {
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

class StreamEncoder final : public Encoder {
 public:
  StreamEncoder(const AudioFormat& format, const EncoderOptions& options)
      : format_(format),
        order_(WaveOrder(format.layout)),
        config_(ChooseConfig(format, options)),
        frame_({format.sample_rate_hz, format.layout, config_.sample_bits},
               config_.frame_length),
        waiting_(frame_.format(), config_.frame_length),
        frames_(config_),
        crc_(config_) {}

  absl::StatusOr<std::vector<EncodedUnit>> Add(
      const AudioBlock& block) override {
    std::vector<EncodedUnit> units;
    if (block.empty()) return units;
    if (*block.format != format_) {
      return absl::InvalidArgumentError(
          "an ALS stream cannot change its format");
    }
    for (size_t done = 0; done < block.frames;) {
      const size_t count =
          std::min(block.frames - done, config_.frame_length - filled_);
      RETURN_IF_ERROR(Gather(block.Slice(done, count)));
      done += count;
      if (filled_ == config_.frame_length) Advance(units);
    }
    return units;
  }

  std::vector<EncodedUnit> Finish() override {
    std::vector<EncodedUnit> units;
    while (filled_ != 0 || waiting_frames_ != 0) Advance(units);
    config_.length = length_;
    config_.crc = crc_.value();
    config_.header = WaveHeader(config_, format_);
    return units;
  }

  const Config& config() const override { return config_; }

  std::vector<std::string> warnings() const override {
    if (!frames_.wrote_disputed_block()) return {};
    return {"FFmpeg misreads an ALS frame as short as this stream's last"};
  }

 private:
  // Odd widths are stored as WAVE stores them, at the top of whole bytes.
  absl::Status Gather(const AudioBlock& piece) {
    const int spare_bits = 32 - format_.integer_bits;
    const int shift = 32 - config_.sample_bits;
    int32_t misfits = 0;
    for (size_t channel = 0; channel < order_.size(); ++channel) {
      int32_t* stored = &frame_.integers(channel)[filled_];
      for (const int32_t sample : piece.integers(order_[channel])) {
        const int32_t justified = WrappingShiftLeft(sample, spare_bits);
        misfits |= (justified >> spare_bits) ^ sample;
        *stored++ = justified >> shift;
      }
    }
    filled_ += piece.frames;
    return misfits == 0
               ? absl::OkStatus()
               : absl::InvalidArgumentError("a sample is past full scale");
  }

  // A frame waits until the one after it is known.
  void Advance(std::vector<EncodedUnit>& units) {
    if (waiting_frames_ != 0) {
      const AudioBlock frame = waiting_.View(waiting_frames_);
      frames_.Write(frame, frame_.View(filled_), unit_frames_ == 0, unit_);
      crc_.Add(frame);
      unit_frames_ += frame.frames;
      length_ += frame.frames;
      if (unit_frames_ == config_.unit_length() || filled_ == 0) {
        units.push_back({unit_.Finish(), std::exchange(unit_frames_, 0)});
      }
    }
    std::swap(waiting_, frame_);
    waiting_frames_ = std::exchange(filled_, 0);
  }

  AudioFormat format_;
  std::vector<size_t> order_;
  Config config_;
  BlockBuffer frame_;
  size_t filled_ = 0;
  BlockBuffer waiting_;
  size_t waiting_frames_ = 0;
  FrameEncoder frames_;
  SampleCrc crc_;
  BitWriter unit_;
  size_t unit_frames_ = 0;
  uint64_t length_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Encoder>> Encoder::Open(
    const AudioFormat& format, const EncoderOptions& options) {
  if (format.integer_bits == 0) {
    return absl::UnimplementedError("encoding floats as ALS");
  }
  if (format.layout.empty() || format.channel_count() > 1 << 16 ||
      format.sample_rate_hz == 0) {
    return absl::InvalidArgumentError(
        "ALS needs a rate and 1 to 65536 channels");
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, format.channel_count()));
  return std::make_unique<StreamEncoder>(format, options);
}

}  // namespace loudmill::als
