#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "analysis/gain/quantizer.h"
#include "audio/append.h"
#include "audio/for_each_block.h"
#include "codec/ac3/syncframe.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg_audio_frame.h"
#include "codec/open_encoder.h"
#include "container/open_muxer.h"
#include "media/fix/new_audio.h"
#include "media/fix/stored_audio.h"
#include "media/fix/track_rewriter.h"
#include "media/read/programme.h"

namespace loudmill {
namespace {

using Bytes = std::vector<uint8_t>;

absl::Status CannotCode(absl::string_view what) {
  return absl::UnimplementedError(absl::StrCat(
      "the audio needs gain, and coding ", what, " again is not implemented"));
}

// How a track was coded.
struct Coding {
  EncoderOptions options;
  Bytes aac_config;
  uint64_t packet_count = 0;
};

absl::Status CheckAac(const Bytes& bytes, uint32_t rate_hz) {
  ASSIGN_OR_RETURN(const auto config, mpeg4::ParseAudioSpecificConfig(bytes));
  if (mpeg4::IsExplicit(config.sbr) || config.sample_rate_hz != rate_hz)
    return CannotCode("HE-AAC");
  if (config.object_type != mpeg4::ObjectType::kAacLc)
    return CannotCode("AAC other than AAC-LC");
  return absl::OkStatus();
}

absl::Status CheckAc3(std::span<const uint8_t> packet,
                      std::vector<std::string>& warnings) {
  const std::optional<ac3::Syncframe> frame = ac3::ParseSyncframe(packet);
  if (!frame || !frame->is_main() || frame->bytes != packet.size() ||
      frame->frames != ac3::Syncframe().frames) {
    return CannotCode("E-AC-3 with substreams or short frames");
  }
  if (frame->has_objects) return CannotCode("Dolby Atmos");
  if (frame->acmod == 0) return CannotCode("AC-3 in 1+1 mode");
  constexpr absl::string_view kLoss =
      "the frames that are coded again have no dynamic range control words";
  if (std::count(warnings.begin(), warnings.end(), kLoss) == 0)
    warnings.emplace_back(kLoss);
  return absl::OkStatus();
}

// The nearest that the codec has. One of varying rate gets no less than its
// mean.
int64_t BitRate(const PlannedTrack& track, double mean) {
  if (track.codec != "mp2" && track.codec != "mp3") {
    return std::llround(track.is_ac3() ? std::round(mean / 1000) * 1000 : mean);
  }
  const MpegAudioBitRates& rates = MpegAudioKilobits(
      track.codec == "mp2" ? 2 : 3, track.format.sample_rate_hz);
  return int64_t{1000} *
         *std::find_if(rates.begin(), rates.end() - 1,
                       [&](int kilobits) { return kilobits * 1010 >= mean; });
}

absl::StatusOr<Coding> FindCoding(const PlannedTrack& track, Draft& draft) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  ASSIGN_OR_RETURN(const auto reader, file.demuxer->OpenTrack(track.index));
  WholeFrames frames(*reader, track.codec);
  Coding coding = {{.codec = track.codec, .format = track.format},
                   file.demuxer->tracks()[track.index].config->bytes};
  EncoderOptions& options = coding.options;
  uint64_t bytes = 0;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, frames.Next());
    if (!packet) break;
    if (packet->new_config != nullptr)
      coding.aac_config = packet->new_config->bytes;
    if (track.is_ac3())
      RETURN_IF_ERROR(CheckAc3(packet->bytes, draft.warnings()));
    if (coding.packet_count++ == 0 && track.is_ac3()) {
      options.earlier_packet.assign(packet->bytes.begin(), packet->bytes.end());
      options.dialnorm_lufs = ac3::ReadMetadata(packet->bytes)
                                  .value_or(StreamMetadata())
                                  .dialnorm_lufs;
    }
    bytes += packet->bytes.size();
  }
  if (coding.packet_count == 0)
    return CannotCode(absl::StrCat("this ", track.codec));
  const uint32_t rate_hz = track.format.sample_rate_hz;
  if (track.codec == "aac")
    RETURN_IF_ERROR(CheckAac(coding.aac_config, rate_hz));
  if (track.is_lossless) return coding;

  ASSIGN_OR_RETURN(const auto audio, StoredTrack::Open(*file.demuxer, track));
  double seconds = 0;
  RETURN_IF_ERROR(ForEachBlock(*audio, [&](const AudioBlock& block) {
    seconds += block.duration_seconds();
    return absl::OkStatus();
  }));
  options.bits_per_second =
      BitRate(track, 8 * static_cast<double>(bytes) / std::max(seconds, 1e-3));
  return coding;
}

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

// The frames of a programme that its encoder takes, and the encoder.
class Recoder {
 public:
  absl::Status Open(const EncoderOptions& options, BlockSource& audio) {
    const int bits = options.format.integer_bits;
    BlockSource& input = bits != 0 ? quantizer_.emplace(audio, bits) : audio;
    auto encoder = OpenEncoder(options, input);
    if (!encoder.ok()) {
      return CannotCode(absl::StrCat("this ", options.codec, " (",
                                     encoder.status().message(), ")"));
    }
    encoder_ = *std::move(encoder);
    return absl::OkStatus();
  }
  Encoder* operator->() { return encoder_.get(); }

 private:
  std::optional<Quantizer> quantizer_;
  std::unique_ptr<Encoder> encoder_;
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
  RETURN_IF_ERROR(encoder.Open(coding.options, feed));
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

// The kind of file that `bytes` are, if a muxer writes it and keeps the rest.
absl::StatusOr<std::optional<Container>> ContainerOf(const std::string& name,
                                                     ByteSource& bytes) {
  std::array<uint8_t, 64> head = {};
  RETURN_IF_ERROR(bytes.ReadAt(0, head).status());
  const absl::string_view text(reinterpret_cast<const char*>(head.data()),
                               head.size());
  if (name == "mp4")
    return text.substr(8, 4) == "qt  " ? Container::kMov : Container::kMp4;
  if (name == "matroska")
    return absl::StrContains(text, "webm") ? Container::kWebm
                                           : Container::kMatroska;
  if (name == "flac") return Container::kFlac;
  if (name == "als") return Container::kAls;
  if (name == "ogg") return Container::kOgg;
  if (name == "adts") return Container::kAdts;
  if (name == "loas") return Container::kLoas;
  return std::nullopt;
}

// The presentation of a whole track, with its channels as the file names them.
class TrackNamed final : public BlockSource {
 public:
  TrackNamed(BlockSource& source, const PlannedTrack& track)
      : source_(source), format_(track.format) {
    ChannelLayout named;
    for (const auto& label : track.labels)
      named.push_back(label.value_or(Channel::kUnknown));
    order_ = WaveOrder(named);
    planes_.resize(order_.size());
    format_.integer_bits = 0;
  }

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
    if (block.empty()) return block;
    if (block.damaged || block.channel_count() != order_.size() ||
        block.format->sample_rate_hz != format_.sample_rate_hz) {
      return CannotCode("audio that is damaged or changes its format");
    }
    for (size_t i = 0; i < order_.size(); ++i)
      planes_[order_[i]] = block.channel(i).data();
    return AudioBlock{&format_, block.frames, planes_.data()};
  }

 private:
  BlockSource& source_;
  AudioFormat format_;
  std::vector<size_t> order_;
  std::vector<const float*> planes_;
};

absl::Status Remux(Plan& plan, Coding coding, JobContext& original,
                   Draft& draft) {
  const PlannedTrack& track = plan.tracks.front();
  ASSIGN_OR_RETURN(const auto bytes, draft.OpenInput(draft.input()));
  ASSIGN_OR_RETURN(const auto container, ContainerOf(plan.container, *bytes));
  if (!container || !plan.is_one_track()) {
    return CannotCode(absl::StrCat(container ? "some channels of " : "",
                                   "this ", track.codec, " in ",
                                   plan.container));
  }
  Selection whole = plan.selection;
  whole.start_seconds = 0;
  whole.duration_seconds.reset();
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(draft.input(), whole, original));
  std::vector<TimeRange> ranges;
  for (const Stretch& stretch : plan.stretches) ranges.push_back(stretch.range);
  StretchedSource levelled(*programme, plan.stretches, std::move(ranges));
  TrackNamed audio(levelled, track);
  coding.options.is_for_adts = container == Container::kAdts;
  Recoder encoder;
  RETURN_IF_ERROR(encoder.Open(coding.options, audio));
  const OriginFile origin = {
      .bytes = bytes.get(), .audio_index = track.index, .keeps_level = false};
  return draft.Rewrite([&](ScratchFile& next) -> absl::Status {
    ASSIGN_OR_RETURN(const auto muxer,
                     OpenMuxer({*container, origin}, encoder->stream(), next));
    while (true) {
      ASSIGN_OR_RETURN(const std::optional<Packet> packet, encoder->Next());
      if (!packet) break;
      RETURN_IF_ERROR(muxer->Write(*packet));
    }
    RETURN_IF_ERROR(muxer->Finish(encoder->stream()));
    Append(draft.warnings(), encoder->warnings());
    Append(draft.warnings(), muxer->Losses(*next.ReadBack()));
    return absl::OkStatus();
  });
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
