#include "container/mp4/track_reader.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "container/mp4/codec_traits.h"
#include "container/mp4/entry_point.h"
#include "container/mp4/sample_cursor.h"

namespace loudmill::mp4 {
namespace {

// One read serves the samples that lie within this many bytes,
constexpr uint64_t kReadAheadBytes = 128 << 10;
// unless more than this lies between two of them, as a video frame does.
constexpr uint64_t kSkippedBytesWorthReading = 4 << 10;

class SampleReader final : public TrackReader {
 public:
  SampleReader(ByteSource& source, const Movie& movie, const Track& track,
               const CodecConfig& config)
      : source_(source),
        movie_(movie),
        track_(track),
        cursor_(source, movie, track),
        config_(config),
        is_als_(TraitsOf(config).is_als) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    if (samples_.empty()) {
      RETURN_IF_ERROR(At(TrackName(), NextBatch()));
      if (samples_.empty()) return std::nullopt;
    }
    const Sample& sample = samples_.front();
    const uint64_t offset = sample.offset + bytes_handed_over_;
    size_t count = sample.size - bytes_handed_over_;
    if (is_als_) count = std::min(count, kAlsPieceBytes);
    // PCM has a sample for each frame.
    size_t joined = 1;
    while (config_.family == CodecFamily::kPcm && joined < samples_.size() &&
           samples_[joined].offset == offset + count &&
           count < kReadAheadBytes) {
      count += samples_[joined++].size;
    }
    if (!IsBuffered(offset, count)) {
      RETURN_IF_ERROR(At(SampleName(), Buffer(offset, count)));
    }
    Packet packet = {
        .bytes = std::span(buffer_).subspan(offset - buffer_offset_, count),
        .offset_bytes = offset,
        .new_config = std::exchange(config_is_new_, false) ? &config_ : nullptr,
        .discontinuity = std::exchange(has_new_clock_, false)};
    if (bytes_handed_over_ == 0) {
      packet.time = {static_cast<int64_t>(time_ticks_), sample.duration_ticks,
                     track_.ticks_per_second};
    }
    bytes_handed_over_ += count;
    if (bytes_handed_over_ < sample.size) return packet;
    const uint32_t ticks = sample.duration_ticks;
    const uint32_t earlier_ticks = std::exchange(latest_ticks_, ticks);
    Skip(joined);
    if (ticks > 0 && ticks < earlier_ticks && packet.new_config == nullptr) {
      ASSIGN_OR_RETURN(const bool is_padded, HasEndedAsCmafDoes());
      if (is_padded) packet.trim_end_frames = earlier_ticks - ticks;
    }
    return packet;
  }

  absl::StatusOr<MediaTime> SeekBefore(MediaTime time) override {
    const uint32_t rate = track_.ticks_per_second;
    const auto ticks = static_cast<uint64_t>(
        static_cast<__uint128_t>(time.ticks) * rate / time.ticks_per_second);
    const auto entry = FindEntryPoint(source_, movie_, track_, ticks);
    RETURN_IF_ERROR(At(TrackName(), entry.status()));
    while (index_ < entry->index) {
      if (samples_.empty()) RETURN_IF_ERROR(At(TrackName(), NextBatch()));
      if (samples_.empty()) break;
      Skip(std::min(samples_.size(), entry->index - index_));
    }
    return MediaTime{entry->time_ticks, rate};
  }

 private:
  std::string TrackName() const { return absl::StrCat("track ", track_.id); }
  std::string SampleName() const {
    return absl::StrCat(TrackName(), ", sample ", index_ + 1, " at byte ",
                        samples_.front().offset);
  }

  void Skip(size_t sample_count) {
    for (const Sample& sample : samples_.first(sample_count)) {
      time_ticks_ += sample.duration_ticks;
    }
    samples_ = samples_.subspan(sample_count);
    index_ += sample_count;
    bytes_handed_over_ = 0;
  }

  absl::Status NextBatch() {
    ASSIGN_OR_RETURN(const SampleBatch batch, cursor_.Next());
    samples_ = batch.samples;
    time_ticks_ = batch.start_ticks;
    has_new_clock_ |= batch.has_new_clock;
    if (samples_.empty()) return absl::OkStatus();
    if (batch.config->bytes != config_.bytes ||
        batch.config->family != config_.family ||
        batch.config->pcm != config_.pcm ||
        batch.config->layout != config_.layout) {
      config_ = *batch.config;
      config_is_new_ = true;
      is_als_ = TraitsOf(config_).is_als;
    }
    return absl::OkStatus();
  }

  // A CMAF header cannot state the length, so a short last sample does. Other
  // codecs' muxers leave durations there that mean nothing.
  absl::StatusOr<bool> HasEndedAsCmafDoes() {
    if (!movie_.is_fragmented || !samples_.empty() ||
        track_.ticks_per_second != config_.sample_rate_hz ||
        !TraitsOf(config_).is_usac) {
      return false;
    }
    RETURN_IF_ERROR(At(TrackName(), NextBatch()));
    return samples_.empty();
  }

  bool IsBuffered(uint64_t offset, size_t count) const {
    return offset >= buffer_offset_ && count <= buffered_bytes_ &&
           offset - buffer_offset_ <= buffered_bytes_ - count;
  }

  // `count`, widened over the coming samples that are worth reading with it.
  size_t ReadAheadCount(uint64_t offset, size_t count) const {
    uint64_t end = offset + count;
    for (const Sample& sample : samples_.subspan(1)) {
      if (sample.offset < end ||
          sample.offset - end > kSkippedBytesWorthReading ||
          sample.offset + sample.size - offset > kReadAheadBytes) {
        break;
      }
      end = sample.offset + sample.size;
    }
    return end - offset;
  }

  // A distant source then fetches the audio side by side, and not the video.
  void PrefetchSamples() {
    if (!source_.Prefetch(0, 0)) return;
    prefetched_index_ = std::max(prefetched_index_, index_);
    for (; prefetched_index_ - index_ < samples_.size(); ++prefetched_index_) {
      const Sample& sample = samples_[prefetched_index_ - index_];
      if (!source_.Prefetch(sample.offset, sample.size)) return;
    }
  }

  absl::Status Buffer(uint64_t offset, size_t count) {
    PrefetchSamples();
    RETURN_IF_ERROR(CheckLimit(Limit::kInputBytes, offset));
    if (!is_als_) RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, count));
    buffer_offset_ = offset;
    buffered_bytes_ = 0;
    if (count > std::max(buffer_.size(), kReadAheadBytes)) {
      ASSIGN_OR_RETURN(buffer_, source_.ReadBytes(offset, count));
      buffered_bytes_ = count;
      return absl::OkStatus();
    }
    const size_t wanted = ReadAheadCount(offset, count);
    if (buffer_.size() < wanted) buffer_.resize(wanted);
    ASSIGN_OR_RETURN(buffered_bytes_,
                     source_.ReadAt(offset, std::span(buffer_).first(wanted)));
    if (buffered_bytes_ >= count) return absl::OkStatus();
    return source_.ReadExactly(offset, std::span(buffer_).first(count));
  }

  ByteSource& source_;
  const Movie& movie_;
  const Track& track_;

  SampleCursor cursor_;
  std::span<const Sample> samples_;  // What is left of the batch.
  uint64_t index_ = 0;               // Of the first of them.
  size_t bytes_handed_over_ = 0;     // Of the first of them.
  uint64_t time_ticks_ = 0;          // Of the first of them.
  uint32_t latest_ticks_ = 0;        // The duration of the one before them.
  bool has_new_clock_ = false;
  uint64_t prefetched_index_ = 0;  // The first that is not announced.

  CodecConfig config_;
  bool config_is_new_ = false;
  bool is_als_;

  Bytes buffer_;
  uint64_t buffer_offset_ = 0;
  size_t buffered_bytes_ = 0;
};

}  // namespace

std::unique_ptr<TrackReader> MakeTrackReader(ByteSource& source,
                                             const Movie& movie,
                                             const Track& track,
                                             const CodecConfig& config) {
  return std::make_unique<SampleReader>(source, movie, track, config);
}

}  // namespace loudmill::mp4
