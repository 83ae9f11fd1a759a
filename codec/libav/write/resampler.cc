#include "codec/libav/write/resampler.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/reuse_buffer.h"
#include "audio/status.h"
#include "codec/libav/library.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

// Of output from one call. What does not fit, the library keeps for the next.
constexpr size_t kShareFrames = 16384;
constexpr size_t kSpareFrames = 16384;  // For what the filter has held back.

constexpr size_t kMaxChannels = 64;  // libswresample's SWR_CH_MAX.
// SoX's filter takes memory in proportion: a gigabyte to raise 1 Hz to 48 kHz.
constexpr uint64_t kMaxRatio = 512;

// SoX's filter is flat, and clean to 24 bits. Where
// FFmpeg was built without it, its own is made as good, though slower.
int Initialise(SwrContext* context) {
  Av().av_opt_set(context, "resampler", "soxr", 0);
  Av().av_opt_set(context, "precision", "24", 0);
  if (Av().swr_init(context) >= 0) return 0;
  ClearLog();
  for (const auto& [name, value] : {std::pair("resampler", "swr"),
                                    {"filter_size", "256"},
                                    {"cutoff", "0.96"},
                                    {"kaiser_beta", "15"},
                                    {"phase_shift", "12"},
                                    {"linear_interp", "1"}}) {
    Av().av_opt_set(context, name, value, 0);
  }
  return Av().swr_init(context);
}

}  // namespace

void Resampler::Free::operator()(SwrContext* context) const {
  Av().swr_free(&context);
}

absl::StatusOr<AudioBlock> Resampler::Next() {
  while (converted_.empty()) {
    if (waiting_.empty() && !has_ended_) {
      ASSIGN_OR_RETURN(waiting_, source_.Next());
      has_ended_ = waiting_.empty();
    }
    if (context_ == nullptr) {
      if (has_ended_ || waiting_.format->sample_rate_hz == rate_hz_) {
        return std::exchange(waiting_, {});
      }
      RETURN_IF_ERROR(Start(*waiting_.format));
    }
    const bool drains = has_ended_ || waiting_.format->sample_rate_hz !=
                                          source_format_.sample_rate_hz;
    ASSIGN_OR_RETURN(converted_, drains ? Drain() : Convert(TakeShare()));
  }
  return TakeConverted();
}

// Silence pushes out what the filter holds. The library's own flush gives
// nothing of audio that is shorter than its filter.
absl::StatusOr<AudioBlock> Resampler::Drain() {
  const uint32_t source_rate_hz = source_format_.sample_rate_hz;
  const uint64_t due =
      (frames_in_ * rate_hz_ + source_rate_hz / 2) / source_rate_hz;
  if (frames_out_ >= due) {
    context_.reset();
    return AudioBlock();
  }
  const size_t frames = kShareFrames / kMaxRatio;
  ReuseBuffer(silence_, source_rate_hz, source_format_.layout, frames);
  ASSIGN_OR_RETURN(AudioBlock block, Convert(silence_.View(frames)));
  return block.TakeFront(due - frames_out_);
}

AudioBlock Resampler::TakeShare() {
  const uint32_t source_rate_hz = source_format_.sample_rate_hz;
  const AudioBlock share =
      waiting_.TakeFront(kShareFrames * source_rate_hz / rate_hz_);
  frames_in_ += share.frames;
  Stretch stretch = {frames_in_ * rate_hz_ / source_rate_hz, share.damaged, {}};
  if (share.metadata != nullptr) stretch.metadata = *share.metadata;
  if (!stretches_.empty() && stretches_.back().damaged == stretch.damaged &&
      stretches_.back().metadata == stretch.metadata) {
    stretches_.pop_back();
  }
  stretches_.push_back(stretch);
  return share;
}

AudioBlock Resampler::TakeConverted() {
  while (stretches_.size() > 1 && stretches_.front().end_frame <= frames_out_) {
    stretches_.pop_front();
  }
  const Stretch& stretch = stretches_.front();
  AudioBlock block = converted_.TakeFront(
      stretches_.size() > 1 ? stretch.end_frame - frames_out_ : UINT64_MAX);
  block.set_seconds(start_seconds_ +
                    static_cast<double>(frames_out_) / rate_hz_);
  block.damaged = stretch.damaged;
  if (stretch.metadata) block.metadata = &*stretch.metadata;
  frames_out_ += block.frames;
  return block;
}

absl::Status Resampler::Start(const AudioFormat& format) {
  if (format.channel_count() > kMaxChannels) {
    return absl::UnimplementedError(absl::StrCat(
        "resampling more than ", kMaxChannels, " channels is not implemented"));
  }
  if (rate_hz_ > kMaxRatio * format.sample_rate_hz) {
    return absl::FailedPreconditionError(absl::StrCat(
        "audio at ", format.sample_rate_hz, " Hz can be resampled to at most ",
        kMaxRatio * format.sample_rate_hz, " Hz"));
  }
  RETURN_IF_ERROR(LoadCodecs());
  source_format_ = format;
  start_seconds_ = waiting_.seconds();
  frames_in_ = frames_out_ = 0;
  stretches_.clear();
  AVChannelLayout layout = {};
  layout.nb_channels = static_cast<int>(format.channel_count());
  SwrContext* context = nullptr;
  ClearLog();
  int code = Av().swr_alloc_set_opts2(
      &context, &layout, AV_SAMPLE_FMT_FLTP, static_cast<int>(rate_hz_),
      &layout, AV_SAMPLE_FMT_FLTP, static_cast<int>(format.sample_rate_hz), 0,
      nullptr);
  context_.reset(context);
  if (code >= 0) code = Initialise(context);
  return ToStatus(code, absl::StrCat("resampling ", format.sample_rate_hz,
                                     " to ", rate_hz_, " Hz"));
}

absl::StatusOr<AudioBlock> Resampler::Convert(const AudioBlock& block) {
  ReuseBuffer(output_, rate_hz_, source_format_.layout,
              kShareFrames + kSpareFrames);
  inputs_.clear();
  outputs_.clear();
  for (size_t i = 0; i < source_format_.channel_count(); ++i) {
    outputs_.push_back(reinterpret_cast<uint8_t*>(output_.channel(i).data()));
    inputs_.push_back(
        reinterpret_cast<const uint8_t*>(block.channel(i).data()));
  }
  const int frames =
      Av().swr_convert(context_.get(), outputs_.data(),
                       static_cast<int>(output_.capacity_frames()),
                       inputs_.data(), static_cast<int>(block.frames));
  RETURN_IF_ERROR(ToStatus(frames, "resampling"));
  return output_.View(frames);
}

}  // namespace loudmill::libav
