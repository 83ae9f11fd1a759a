#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/for_each_block.h"
#include "codec/ac3/syncframe.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "media/fix/coding.h"
#include "media/fix/new_audio.h"
#include "media/fix/stored_audio.h"
#include "media/fix/track_rewriter.h"

namespace loudmill {
namespace {

using Bytes = std::vector<uint8_t>;

// What the encoder of one track gets: the programme's channels at their new
// level, and the track's others as they are, in the track's WAVE order.
class TrackFeed final : public BlockSource {
 public:
  TrackFeed(PlannedAudio& audio, size_t track, StoredTrack& old,
            const AudioFormat& format)
      : audio_(audio),
        old_(old),
        format_({format.sample_rate_hz, format.layout}),
        silence_(format_, kSilenceFrames) {
    const std::vector<PlannedAudio::Origin>& origins = audio.origins();
    for (const size_t channel : WaveOrder(old.format().layout)) {
      const auto found =
          std::find_if(origins.begin(), origins.end(), [&](const auto& origin) {
            return origin.track == track && origin.channel == channel;
          });
      const bool is_new = found != origins.end();
      picks_.push_back(
          {is_new,
           is_new ? static_cast<size_t>(found - origins.begin()) : channel});
      needs_old_ |= !is_new;
    }
    needs_old_ |= origins.size() != picks_.size();  // Only it knows the length.
    planes_.resize(picks_.size());
  }

  // An encoder delays its audio. Leaving out as much of the start, which was
  // the old encoder's priming, lines its packets up with the old ones. Silence
  // then follows the end for as long as packets are asked for.
  void AllowFor(uint32_t priming_frames) {
    frames_to_skip_ = priming_frames;
    is_endless_ = priming_frames > 0;
  }

  absl::StatusOr<AudioBlock> Next() override {
    while (!has_ended_) {
      ASSIGN_OR_RETURN(AudioBlock block, Gather());
      has_ended_ = block.empty();
      frames_to_skip_ -= block.TakeFront(frames_to_skip_).frames;
      if (!block.empty()) return block;
    }
    return silence_.View(is_endless_ ? kSilenceFrames : 0);
  }

 private:
  static constexpr size_t kSilenceFrames = 1024;
  struct Pick {
    bool is_new;
    size_t channel;
  };

  absl::StatusOr<AudioBlock> Gather() {
    if (new_rest_.empty()) {
      ASSIGN_OR_RETURN(new_rest_, audio_.Next());
    }
    if (needs_old_ && old_rest_.empty()) {
      ASSIGN_OR_RETURN(old_rest_, old_.Next());
    }
    const size_t frames =
        std::min(new_rest_.frames, needs_old_ ? old_rest_.frames : SIZE_MAX);
    if (frames == 0) return silence_.View(0);
    const AudioBlock fresh = new_rest_.TakeFront(frames);
    const AudioBlock old = old_rest_.TakeFront(frames);
    for (size_t i = 0; i < picks_.size(); ++i) {
      planes_[i] =
          (picks_[i].is_new ? fresh : old).channel(picks_[i].channel).data();
    }
    return AudioBlock{&format_, frames, planes_.data()};
  }

  PlannedAudio& audio_;
  StoredTrack& old_;
  AudioFormat format_;
  BlockBuffer silence_;
  std::vector<Pick> picks_;
  bool needs_old_ = false;
  std::vector<const float*> planes_;
  AudioBlock new_rest_;
  AudioBlock old_rest_;
  uint64_t frames_to_skip_ = 0;
  bool is_endless_ = false;
  bool has_ended_ = false;
};

// Whether the old AudioSpecificConfig describes the new packets too.
bool IsSameAac(const Bytes& old_bytes, const Bytes& new_bytes) {
  const auto old = mpeg4::ParseAudioSpecificConfig(old_bytes);
  const auto fresh = mpeg4::ParseAudioSpecificConfig(new_bytes);
  return old.ok() && fresh.ok() && old->general && fresh->general &&
         old->general->frame_length == fresh->general->frame_length &&
         old->channel_configuration == fresh->channel_configuration &&
         (old->channel_configuration != 0 || old_bytes == new_bytes);
}

// Frames of AC-3 and layer 2 stand alone, so those away from any change stay.
bool KeepsOldFrame(const Plan& plan, const std::vector<TimeRange>& ranges,
                   double seconds, double frame_seconds) {
  for (size_t i = 0; i < ranges.size(); ++i) {
    if (!plan.stretches[i].level.changes_nothing() &&
        seconds + 2 * frame_seconds > ranges[i].start_seconds &&
        seconds - frame_seconds < ranges[i].end_seconds) {
      return false;
    }
  }
  return true;
}

// Gives a new frame of AC-3 the dialnorm of the one that it replaces.
void KeepDialnorm(std::span<const uint8_t> old, Bytes& fresh) {
  const std::optional<StreamMetadata> metadata = ac3::ReadMetadata(old);
  const std::optional<ac3::Syncframe> frame = ac3::ParseIntactSyncframe(fresh);
  if (!metadata || !frame) return;
  ac3::SetDialnorm(*frame, frame->dialnorm_bit,
                   static_cast<int>(metadata->dialnorm_lufs.value_or(0)),
                   fresh);
}

absl::Status ReplacePackets(Plan& plan, size_t place, const Coding& coding,
                            JobContext& original, Draft& draft) {
  const PlannedTrack& track = plan.tracks[place];
  const absl::Status misfit =
      CannotCode(absl::StrCat("this ", track.codec, " in ", plan.container));
  ASSIGN_OR_RETURN(const auto rewriter, TrackRewriter::Open(draft, track));
  ASSIGN_OR_RETURN(const auto ranges, StoredRanges(plan, rewriter->demuxer()));
  ASSIGN_OR_RETURN(const auto audio,
                   PlannedAudio::Open(draft.input(), plan, original));
  ASSIGN_OR_RETURN(const auto old_audio,
                   StoredTrack::Open(rewriter->demuxer(), track));
  TrackFeed feed(*audio, place, *old_audio, track.format);
  Recoder encoder;
  RETURN_IF_ERROR(encoder.Open(coding, feed, original));
  const CodedStream& stream = encoder->stream();
  if (track.codec == "aac" &&
      !IsSameAac(coding.aac_config, stream.config.bytes))
    return misfit;
  feed.AllowFor(stream.priming_frames);
  const double frame_seconds =
      MediaTime{stream.packet_frames, track.format.sample_rate_hz}.seconds();
  const bool may_keep = track.is_ac3() || track.codec == "mp2";
  Bytes bytes;
  for (uint64_t i = 0; i < coding.packet_count; ++i) {
    ASSIGN_OR_RETURN(const std::optional<Packet> old, rewriter->Next());
    ASSIGN_OR_RETURN(const std::optional<Packet> fresh, encoder->Next());
    if (!old || !fresh) return misfit;
    const bool keeps =
        may_keep &&
        KeepsOldFrame(plan, ranges, static_cast<double>(i) * frame_seconds,
                      frame_seconds);
    const std::span<const uint8_t> chosen = keeps ? old->bytes : fresh->bytes;
    bytes.assign(chosen.begin(), chosen.end());
    if (track.is_ac3()) KeepDialnorm(old->bytes, bytes);
    RETURN_IF_ERROR(rewriter->Put(*old, bytes));
  }
  if (track.is_lossless) {
    ASSIGN_OR_RETURN(const std::optional<Packet> surplus, encoder->Next());
    if (surplus) return misfit;
  }
  // The last stretch learns what was done to it only at the end of the audio.
  RETURN_IF_ERROR(
      ForEachBlock(*audio, [](const AudioBlock&) { return absl::OkStatus(); }));
  return rewriter->Finish();
}

}  // namespace

absl::Status Recode(Plan& plan, JobContext& original, Draft& draft) {
  for (size_t place = 0; place < plan.tracks.size(); ++place) {
    const PlannedTrack& track = plan.tracks[place];
    if (track.is_stored_as_pcm) continue;
    ASSIGN_OR_RETURN(const Coding coding, FindCoding(track, draft));
    // Other codecs have a configuration or a frame length of the encoder's own.
    const bool has_fixed_sizes = track.is_ac3() || track.codec == "mp2";
    const bool has_fixed_lengths =
        track.codec == "aac" || track.codec == "mp3" || track.codec == "alac";
    if (has_fixed_sizes ||
        (has_fixed_lengths && TrackRewriter::CanResize(plan.container))) {
      const absl::Status status =
          ReplacePackets(plan, place, coding, original, draft);
      if (status.ok()) continue;
      if (!absl::IsUnimplemented(status)) return status;
    }
    RETURN_IF_ERROR(Remux(plan, coding, original, draft));
  }
  return absl::OkStatus();
}

}  // namespace loudmill
