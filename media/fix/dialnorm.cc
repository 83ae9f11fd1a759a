#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "audio/for_each_block.h"
#include "codec/ac3/syncframe.h"
#include "container/rewrite/checksums.h"
#include "container/rewrite/packet_finder.h"
#include "media/fix/metadata.h"
#include "media/fix/stored_audio.h"
#include "media/fix/track_rewriter.h"
#include "media/read/track_audio.h"

namespace loudmill {
namespace {

using Bytes = std::vector<uint8_t>;

// Takes the time of missing and damaged frames out of `ranges`, so that they
// can be found by counting the sound ones.
absl::Status LeaveOutDamage(const Plan& plan, Demuxer& demuxer,
                            JobContext& context,
                            std::vector<TimeRange>& ranges) {
  ASSIGN_OR_RETURN(const auto audio,
                   TrackAudio::Open(demuxer, plan.tracks[0].index, context));
  return ForEachBlock(*audio, [&](const AudioBlock& block) {
    const auto before = [&](double seconds) {
      return std::clamp(seconds - block.seconds(), 0.0,
                        block.duration_seconds());
    };
    for (size_t i = 0; i < ranges.size() && block.damaged; ++i) {
      ranges[i].start_seconds -= before(plan.stretches[i].range.start_seconds);
      ranges[i].end_seconds -= before(plan.stretches[i].range.end_seconds);
    }
    return absl::OkStatus();
  });
}

// Sets the dialnorm of one frame after another.
class DialnormSetter {
 public:
  DialnormSetter(const Plan& plan, std::vector<TimeRange> ranges,
                 std::vector<std::string>& warnings)
      : plan_(plan), ranges_(std::move(ranges)), warnings_(warnings) {}

  // `bytes` are the intact `frame`, which starts at `seconds` of the stored
  // audio.
  void Set(const ac3::Syncframe& frame, double seconds,
           std::span<uint8_t> bytes) {
    if (frame.is_main()) {
      const double middle = seconds + 0.5 * frame.frames / frame.sample_rate_hz;
      while (index_ < ranges_.size() && ranges_[index_].end_seconds <= middle)
        ++index_;
      const bool is_inside =
          index_ < ranges_.size() && ranges_[index_].start_seconds <= middle;
      stretch_ = is_inside && plan_.stretches[index_].sets_dialnorm()
                     ? &plan_.stretches[index_]
                     : nullptr;
    }
    if (stretch_ == nullptr) return;
    if (!frame.is_dependent) is_associated_ = frame.substream != 0;
    // 1+1 has a dialnorm for each channel.
    const ChannelLabels& labels = plan_.tracks[0].labels;
    if (!frame.second_dialnorm_lufs || labels.front()) {
      SetField(frame, frame.dialnorm_bit,
               frame.metadata.dialnorm_lufs.value_or(0), bytes);
    }
    if (frame.second_dialnorm_lufs && labels.back()) {
      SetField(frame, frame.second_dialnorm_bit, *frame.second_dialnorm_lufs,
               bytes);
    }
    if (frame.has_objects && !std::exchange(has_warned_, true)) {
      warnings_.emplace_back(
          "the stream has Dolby Atmos, whose metadata its encoder may have "
          "signed; try the output on a receiver");
    }
  }

 private:
  void SetField(const ac3::Syncframe& frame, size_t bit, double old_lufs,
                std::span<uint8_t> bytes) {
    const int old = static_cast<int>(old_lufs);
    const int wanted =
        stretch_->dialnorm_lufs.value_or(old + stretch_->dialnorm_shift_db);
    if (frame.is_main()) main_shift_db_ = wanted - old;
    // An associated service keeps its balance with the main one.
    ac3::SetDialnorm(frame, bit, is_associated_ ? old + main_shift_db_ : wanted,
                     bytes);
  }

  const Plan& plan_;
  std::vector<TimeRange> ranges_;
  std::vector<std::string>& warnings_;
  size_t index_ = 0;
  const Stretch* stretch_ =
      nullptr;  // Of the latest frame of the main programme.
  int main_shift_db_ = 0;
  bool is_associated_ = false;
  bool has_warned_ = false;
};

absl::Status WriteInPackets(const Plan& plan, Draft& draft) {
  ASSIGN_OR_RETURN(const auto rewriter,
                   TrackRewriter::Open(draft, plan.tracks[0]));
  ASSIGN_OR_RETURN(auto ranges, StoredRanges(plan, rewriter->demuxer()));
  if (plan.is_damaged || plan.selection.is_excerpt()) {
    RETURN_IF_ERROR(LeaveOutDamage(plan, rewriter->demuxer(), draft, ranges));
  }
  DialnormSetter setter(plan, std::move(ranges), draft.warnings());
  double seconds = 0;
  Bytes bytes;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, rewriter->Next());
    if (!packet) return rewriter->Finish();
    bytes.assign(packet->bytes.begin(), packet->bytes.end());
    std::span<uint8_t> rest = bytes;
    while (const auto frame = ac3::ParseSyncframe(rest)) {
      setter.Set(*frame, seconds, rest.first(frame->bytes));
      rest = rest.subspan(frame->bytes);
      if (frame->is_main() && !packet->damaged) {
        seconds += static_cast<double>(frame->frames) / frame->sample_rate_hz;
      }
    }
    RETURN_IF_ERROR(rewriter->Put(*packet, bytes));
  }
}

// Finds the frames that SMPTE ST 337 carries in the top 16 bits of a pair of
// PCM channels. Their sync word and CRC tell them, so bursts need not be
// parsed.
class BurstPatcher {
 public:
  BurstPatcher(const CodecConfig& config, DialnormSetter& setter,
               PatchedCopy& copy)
      : config_(config), setter_(setter), copy_(copy) {}

  absl::Status Add(const PcmRun& run, std::span<const uint8_t> samples) {
    const size_t sample_bytes = config_.pcm.container_bits / 8;
    const bool is_big_endian = config_.pcm.is_big_endian;
    const size_t top = is_big_endian ? 0 : sample_bytes - 2;
    for (size_t at = top; at < run.frames * run.frame_bytes;
         at += sample_bytes) {
      words_.push_back(samples[is_big_endian ? at : at + 1]);
      words_.push_back(samples[is_big_endian ? at + 1 : at]);
      offsets_.push_back(run.offset + at);
    }
    return words_.size() < 4 * ac3::kMostFrameBytes
               ? absl::OkStatus()
               : Patch(ac3::kMostFrameBytes);
  }

  // Patches the frames that start ahead of the last `kept_bytes`.
  absl::Status Patch(size_t kept_bytes) {
    size_t at = 0;
    while (at + kept_bytes < words_.size()) {
      const std::span<const uint8_t> rest = std::span(words_).subspan(at);
      const auto frame =
          rest[0] == 0 ? std::nullopt : ac3::ParseIntactSyncframe(rest);
      if (frame) RETURN_IF_ERROR(PatchFrame(*frame, at));
      at += frame ? frame->bytes : 2;
    }
    words_.erase(words_.begin(), words_.begin() + static_cast<ptrdiff_t>(at));
    offsets_.erase(offsets_.begin(),
                   offsets_.begin() + static_cast<ptrdiff_t>(at / 2));
    passed_bytes_ += at;
    return absl::OkStatus();
  }

  bool has_found_frames() const { return !frame_.empty(); }

 private:
  absl::Status PatchFrame(const ac3::Syncframe& frame, size_t at) {
    const double bytes_per_second =
        2.0 * config_.layout.size() * config_.sample_rate_hz;
    frame_.assign(&words_[at], &words_[at] + frame.bytes);
    setter_.Set(frame,
                static_cast<double>(passed_bytes_ + at) / bytes_per_second,
                frame_);
    for (size_t i = 0; i < frame_.size(); i += 2) {
      const std::span word = std::span(frame_).subspan(i, 2);
      if (std::equal(word.begin(), word.end(), &words_[at + i])) continue;
      if (!config_.pcm.is_big_endian) std::swap(word[0], word[1]);
      RETURN_IF_ERROR(copy_.Write(offsets_[(at + i) / 2], word));
    }
    return absl::OkStatus();
  }

  const CodecConfig& config_;
  DialnormSetter& setter_;
  PatchedCopy& copy_;
  Bytes words_;                    // Top byte first.
  std::vector<uint64_t> offsets_;  // Of each word, in the file.
  uint64_t passed_bytes_ = 0;
  Bytes frame_;
};

absl::Status OtherBursts() {
  return absl::UnimplementedError(
      "setting dialnorm in SMPTE ST 337 is implemented only for 16-bit bursts "
      "that fill a mono or stereo track of plain PCM");
}

absl::Status WriteInBursts(const Plan& plan, Draft& draft, ScratchFile& next) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  const size_t index = plan.tracks[0].index;
  const CodecConfig& config = *file.demuxer->tracks()[index].config;
  if (config.layout.size() > 2 || config.pcm.is_float ||
      config.pcm.container_bits < 16)
    return OtherBursts();
  ASSIGN_OR_RETURN(auto ranges, StoredRanges(plan, *file.demuxer));
  DialnormSetter setter(plan, std::move(ranges), draft.warnings());
  const std::unique_ptr<ByteSource> written = next.ReadBack();
  PatchedCopy copy(*file.bytes, next, *written);
  BurstPatcher patcher(config, setter, copy);
  PacketFinder finder(*file.bytes, plan.container);
  ASSIGN_OR_RETURN(const auto reader, file.demuxer->OpenTrack(index));
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, reader->Next());
    if (!packet) break;
    ASSIGN_OR_RETURN(const PcmRun run, finder.FindPcm(*packet, config));
    if (run.is_aes3) return OtherBursts();
    RETURN_IF_ERROR(patcher.Add(run, packet->bytes));
  }
  RETURN_IF_ERROR(patcher.Patch(0));
  if (!patcher.has_found_frames()) return OtherBursts();
  RETURN_IF_ERROR(copy.Finish());
  if (plan.container != "matroska") return absl::OkStatus();
  return UpdateMatroskaChecksums(*file.bytes, *written, next);
}

}  // namespace

absl::Status WriteDialnorm(const Plan& plan, Draft& draft) {
  if (!plan.is_carried) return WriteInPackets(plan, draft);
  if (plan.tracks.size() > 1 || !plan.tracks[0].is_stored_as_pcm)
    return OtherBursts();
  return draft.Rewrite(
      [&](ScratchFile& next) { return WriteInBursts(plan, draft, next); });
}

}  // namespace loudmill
