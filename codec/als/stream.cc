#include "codec/als/stream.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill::als {
namespace {

// Short frames are gathered into blocks of about this many samples in all.
constexpr size_t kBlockSamples = 8192;

size_t BlockCapacity(const Config& config) {
  const size_t frames =
      kBlockSamples / (config.frame_length * config.channel_count);
  return std::max<size_t>(frames, 1) * config.longest_frame();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Stream>> Stream::Open(
    Config config, ChannelLayout layout, ByteRun& input,
    const DecoderOptions& options) {
  const uint64_t output_bytes = config.channel_count * BlockCapacity(config) *
                                (sizeof(float) + sizeof(int32_t));
  const int decoders = config.rls_lms ? 1 + DialectTrial::kDecoders : 1;
  RETURN_IF_ERROR(CheckLimit(
      Limit::kDecoderBytes,
      decoders * (output_bytes + FrameDecoder::MemoryBytes(config))));
  const uint64_t first = options.first_frame;
  if (first != 0 &&
      (!config.StartsUnit(first) || first > config.length.value_or(first))) {
    return absl::InvalidArgumentError(
        absl::StrCat("no ALS random-access unit starts at sample ", first));
  }
  return std::unique_ptr<Stream>(
      new Stream(std::move(config), std::move(layout), input, options));
}

Stream::Stream(Config config, ChannelLayout layout, ByteRun& input,
               const DecoderOptions& options)
    : config_(std::move(config)),
      input_(input),
      position_(options.first_frame),
      frames_(std::make_unique<FrameDecoder>(config_, Dialect::kStandard)),
      output_({config_.sample_rate_hz, std::move(layout),
               config_.is_float ? 0 : config_.sample_bits},
              BlockCapacity(config_)),
      idle_threads_(options.idle_threads) {
  if (position_ != 0) frames_->Forget();
  if (position_ == 0 && config_.crc) crc_.emplace(config_);
  if (config_.rls_lms) {
    trial_.emplace(config_, format(), position_);
  } else {
    AllowThreads();
  }
}

void Stream::AllowThreads() {
  if (idle_threads_ == nullptr) return;
  parallel_.emplace(config_, frames_->dialect(), format(), *idle_threads_);
  pipeline_.emplace(config_, *idle_threads_);
}

absl::StatusOr<AudioBlock> Stream::Next() {
  RETURN_IF_ERROR(fault_);
  AudioBlock block;
  if (auto* task = parallel_ ? parallel_->Next(position_, input_) : nullptr) {
    std::swap(frames_, task->decoder);
    position_ += task->length;
    block = task->output.View(task->length);
    if (crc_) crc_->Absorb(task->crc);
  } else {
    block = DecodeBlock();
    if (crc_) crc_->Add(block);
  }
  // A caller that knows the length need not ask past the last block.
  if (crc_ && fault_.ok() && AtEnd()) block = CheckCrc(block);
  if (block.empty()) RETURN_IF_ERROR(fault_);
  return block;
}

// A wrong CRC is the fault of the last frame.
AudioBlock Stream::CheckCrc(const AudioBlock& block) {
  if (!crc_ || crc_->value() == config_.crc) return block;
  fault_ = absl::DataLossError(absl::StrCat(
      "ALS samples 0 to ", position_, ": the CRC is ",
      absl::Hex(crc_->value(), absl::kZeroPad8), " where the stream states ",
      absl::Hex(config_.crc.value_or(0), absl::kZeroPad8)));
  if (block.empty()) return block;
  return block.Slice(
      0, (block.frames - 1) / config_.frame_length * config_.frame_length);
}

std::vector<std::string> Stream::warnings() const {
  std::vector<std::string> warnings;
  if (crc_) return warnings;
  if (config_.crc) {
    warnings.emplace_back(
        "the ALS CRC was not checked, as decoding began in mid-stream");
  }
  if (guessed_dialect_) {
    warnings.emplace_back(
        "RLS-LMS has two dialects, and no CRC confirms the one chosen");
  }
  return warnings;
}

bool Stream::AtEnd() {
  if (config_.length) return position_ == *config_.length;
  input_.Fill(1);
  return input_.window().empty() && input_.fault().ok();
}

AudioBlock Stream::DecodeBlock() {
  size_t filled = 0;
  while (!AtEnd()) {
    const size_t length = FrameLengthAt(config_, position_);
    if (filled + length > output_.capacity_frames()) break;
    fault_ = DecodeFrame(filled);
    if (!fault_.ok()) break;
    filled += length;
    position_ += length;
    // Threads can take over only where a unit starts.
    if (parallel_ && config_.StartsUnit(position_)) break;
  }
  return output_.View(filled);
}

absl::Status Stream::DecodeFrame(size_t output_frame) {
  if (auto winner = trial_ ? trial_->Advance(position_, input_) : nullptr) {
    frames_ = std::move(winner);
    guessed_dialect_ = trial_->guessed();
    trial_.reset();
    AllowThreads();
  }
  if (parallel_ && pipeline_ && parallel_->has_given_up()) {
    if (auto* item = pipeline_->Next(position_, *frames_, input_)) {
      return Locate(frames_->Store(item->frame, output_, output_frame),
                    item->file_offset_bytes);
    }
  }
  const absl::StatusOr<size_t> used =
      frames_->Decode(input_, 0, position_, output_, output_frame);
  if (!used.ok()) return Locate(used.status(), input_.file_offset_bytes());
  input_.Consume(*used);
  return absl::OkStatus();
}

absl::Status Stream::Locate(const absl::Status& status,
                            uint64_t file_offset_bytes) const {
  if (status.ok()) return status;
  std::string message =
      absl::StrCat("ALS frame ", position_ / config_.frame_length, " at byte ",
                   file_offset_bytes, ": ", status.message());
  if (!config_.length && input_.ended() && input_.fault().ok()) {
    message += " (nothing states the length, which a short last frame needs)";
  }
  // Damage often breaks the syntax before the CRC can tell of it.
  return {absl::IsInvalidArgument(status) ? absl::StatusCode::kDataLoss
                                          : status.code(),
          message};
}

}  // namespace loudmill::als
