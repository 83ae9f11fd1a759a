#include "media/fix/stored_audio.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "codec/ac3/syncframe.h"
#include "codec/drc/metadata.h"
#include "codec/mpeg_audio_frame.h"
#include "codec/open_decoder.h"

namespace loudmill {
namespace {

// Of the frames that `bytes` start with; a packet of E-AC-3 may hold several.
size_t IntactAc3Bytes(std::span<const uint8_t> bytes) {
  size_t size = 0;
  while (const auto frame = ac3::ParseIntactSyncframe(bytes.subspan(size))) {
    size += frame->bytes;
  }
  return size;
}

std::optional<Limiting> Delayed(std::optional<Limiting> cuts, double seconds) {
  if (!cuts) return cuts;
  for (Limiting::Episode& episode : cuts->episodes) {
    episode.start_seconds += seconds;
    episode.end_seconds += seconds;
  }
  return cuts;
}

}  // namespace

absl::StatusOr<std::optional<Packet>> WholeFrames::Next() {
  while (true) {
    ASSIGN_OR_RETURN(std::optional<Packet> packet, packets_.Next());
    if (!packet) return packet;
    size_t size = packet->bytes.size();
    if (codec_ == "ac3" || codec_ == "eac3")
      size = IntactAc3Bytes(packet->bytes);
    if (codec_ == "mp2" || codec_ == "mp3")
      size = MpegAudioFrameBytes(packet->bytes);
    if (size == 0 || size > packet->bytes.size()) continue;
    if (MpegAudioFrameBytes(packet->bytes.subspan(size)) != 0) {
      return absl::UnimplementedError(
          "changing MPEG audio that has several frames in a packet is not "
          "implemented");
    }
    packet->bytes = packet->bytes.first(size);
    packet->trim_start_frames = packet->trim_end_frames = 0;
    return packet;
  }
}

absl::StatusOr<double> LeadSeconds(Demuxer& demuxer,
                                   const PlannedTrack& track) {
  ASSIGN_OR_RETURN(const auto reader, demuxer.OpenTrack(track.index));
  ASSIGN_OR_RETURN(const std::optional<Packet> first, reader->Next());
  const std::vector<Edit>& edits = demuxer.tracks()[track.index].edits;
  return MediaTime{first ? first->trim_start_frames : 0,
                   track.format.sample_rate_hz}
             .seconds() +
         (edits.empty() ? 0 : edits.front().start.seconds());
}

absl::StatusOr<std::vector<TimeRange>> StoredRanges(const Plan& plan,
                                                    Demuxer& demuxer) {
  // A lead this short is priming, and too short to put the leveller out.
  constexpr double kMostPrimingSeconds = 0.1;
  const PlannedTrack& track = plan.tracks.front();
  ASSIGN_OR_RETURN(const double lead, LeadSeconds(demuxer, track));
  std::vector<TimeRange> ranges;
  for (const Stretch& stretch : plan.stretches) {
    const auto [start, end] = stretch.range;
    const bool is_timed = !stretch.level.leveller_cuts_db.empty() ||
                          !stretch.level.peak_cuts.empty();
    if ((is_timed || start > 0 || std::isfinite(end)) &&
        demuxer.tracks()[track.index].edits.size() > 1) {
      return absl::UnimplementedError(
          "changing part of a track that has several edits is not implemented");
    }
    const bool takes_lead =
        start == 0 && (!is_timed || lead < kMostPrimingSeconds);
    ranges.push_back({takes_lead ? 0 : start + lead, end + lead});
  }
  return ranges;
}

absl::StatusOr<std::unique_ptr<StoredTrack>> StoredTrack::Open(
    Demuxer& demuxer, const PlannedTrack& track) {
  const absl::StatusOr<CodecConfig>& config =
      demuxer.tracks()[track.index].config;
  RETURN_IF_ERROR(config.status());
  ASSIGN_OR_RETURN(auto reader, demuxer.OpenTrack(track.index));
  std::unique_ptr<StoredTrack> stored(
      new StoredTrack(std::move(reader), track.codec));
  ASSIGN_OR_RETURN(stored->decoder_, OpenDecoder(*config, stored->stamped_));
  stored->clocked_.emplace(*stored->decoder_, stored->stamped_);
  stored->format_ = stored->decoder_->format();
  return stored;
}

bool StoredTrack::has_drc_sets() const {
  const DrcMetadata* metadata = decoder_->drc_metadata();
  return metadata != nullptr && !metadata->config.sets.empty();
}

absl::StatusOr<AudioBlock> StoredTrack::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, clocked_->Next());
  if (block.empty()) return block;
  if (block.damaged) {
    return absl::DataLossError(absl::StrFormat(
        "the audio is damaged at %.3f s, which new audio would hide",
        block.seconds()));
  }
  if (*block.format != format_) {
    return absl::UnimplementedError(absl::StrFormat(
        "the rate or the channels change at %.3f s, and changing the level of "
        "such audio is not implemented",
        block.seconds()));
  }
  return block;
}

absl::StatusOr<AudioBlock> StretchedSource::Rest::Next() {
  if (pending.empty() && !has_ended) {
    ASSIGN_OR_RETURN(pending, source.Next());
    has_ended = pending.empty();
  }
  if (has_ended) return pending;
  const AudioBlock block =
      pending.TakeFront(clock.FramesBefore(end_seconds, pending));
  clock.Advance(block);
  return block;
}

absl::StatusOr<AudioBlock> StretchedSource::Next() {
  for (;; ++index_) {
    const bool is_last = index_ == stretches_.size();
    if (!is_last && stretches_[index_].level.changes_nothing()) continue;
    if (!levelled_) {
      rest_.end_seconds = is_last ? HUGE_VAL : ranges_[index_].start_seconds;
      ASSIGN_OR_RETURN(const AudioBlock block, rest_.Next());
      if (!block.empty() || is_last) return block;
      rest_.end_seconds = ranges_[index_].end_seconds;
      levelled_.emplace(rest_, stretches_[index_].level);
    }
    ASSIGN_OR_RETURN(const AudioBlock block, levelled_->Next());
    if (!block.empty()) return block;
    Stretch& stretch = stretches_[index_];
    stretch.limiting =
        Delayed(levelled_->limiting(), stretch.range.start_seconds);
    stretch.levelling =
        Delayed(levelled_->levelling(), stretch.range.start_seconds);
    levelled_.reset();
  }
}

absl::StatusOr<std::unique_ptr<PlannedAudio>> PlannedAudio::Open(
    const MediaInput& input, Plan& plan, JobContext& context) {
  std::unique_ptr<PlannedAudio> audio(new PlannedAudio());
  ASSIGN_OR_RETURN(audio->file_, OpenMediaFile(input, context));
  Demuxer& demuxer = *audio->file_.demuxer;
  std::vector<CombinedSource::Part> parts;
  ChannelLayout layout;
  std::vector<Origin> origins;
  for (const PlannedTrack& track : plan.tracks) {
    ASSIGN_OR_RETURN(audio->tracks_.emplace_back(),
                     StoredTrack::Open(demuxer, track));
    const AudioFormat& format = audio->tracks_.back()->format();
    const std::vector<size_t> order = WaveOrder(format.layout);
    if (order.size() != track.labels.size()) {
      return absl::UnimplementedError(
          "changing the level of audio whose channels change is not "
          "implemented");
    }
    ChannelLabels labels(order.size());
    for (size_t i = 0; i < order.size(); ++i)
      labels[order[i]] = track.labels[i];
    for (size_t channel = 0; channel < labels.size(); ++channel) {
      if (const std::optional<Channel> label = labels[channel]) {
        layout.push_back(*label);
        origins.push_back({parts.size(), channel});
      }
    }
    parts.push_back({audio->tracks_.back().get(),
                     absl::StrCat("track ", track.index + 1), format, labels});
  }
  for (const size_t index : WaveOrder(layout))
    audio->origins_.push_back(origins[index]);
  ASSIGN_OR_RETURN(std::vector<TimeRange> ranges, StoredRanges(plan, demuxer));
  audio->stretched_.emplace(audio->combined_.emplace(std::move(parts)),
                            plan.stretches, std::move(ranges));
  return audio;
}

}  // namespace loudmill
