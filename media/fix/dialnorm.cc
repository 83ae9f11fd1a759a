#include <algorithm>
#include <array>
#include <memory>
#include <optional>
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
    // 1+1 has a dialnorm for each channel. Labels of another count are those of
    // a carrier, which is read as its first programme.
    const ChannelLabels& labels = plan_.tracks[0].labels;
    const bool has_choice = frame.second_dialnorm_lufs && labels.size() == 2;
    if (!has_choice || labels.front()) {
      SetField(frame, frame.dialnorm_bit,
               frame.metadata.dialnorm_lufs.value_or(0), bytes);
    }
    if (has_choice && labels.back()) {
      SetField(frame, frame.second_dialnorm_bit,
               frame.second_dialnorm_lufs.value_or(0), bytes);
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

absl::Status OtherBursts() {
  return absl::UnimplementedError(
      "setting dialnorm in SMPTE ST 337 is implemented only for 16-bit bursts "
      "in plain PCM");
}

// The top 16 bits of a sample, and where in the file they lie.
struct Word {
  uint16_t value = 0;
  bool is_big_endian = false;
  uint64_t offset = 0;
};

// The words of one channel of a PCM track.
class ChannelWords {
 public:
  ChannelWords(const MediaFile& file, size_t track, size_t channel,
               std::unique_ptr<TrackReader> reader)
      : config_(*file.demuxer->tracks()[track].config),
        channel_(channel),
        reader_(std::move(reader)),
        finder_(*file.bytes, file.demuxer->container_name()) {}

  // Nothing at the end.
  absl::StatusOr<std::optional<Word>> Next() {
    const PcmEncoding& pcm = config_.pcm;
    while (frame_ == run_.frames) {
      ASSIGN_OR_RETURN(const std::optional<Packet> packet, reader_->Next());
      if (!packet) return std::nullopt;
      ASSIGN_OR_RETURN(run_, finder_.FindPcm(*packet, config_));
      if (run_.is_aes3 || pcm.is_float || pcm.container_bits < 16)
        return OtherBursts();
      samples_ = packet->bytes;
      frame_ = 0;
    }
    const size_t sample_bytes = pcm.container_bits / 8;
    const size_t at = frame_++ * run_.frame_bytes + channel_ * sample_bytes +
                      (pcm.is_big_endian ? 0 : sample_bytes - 2);
    const auto value =
        static_cast<uint16_t>(samples_[at] << 8 | samples_[at + 1]);
    return Word{pcm.is_big_endian ? value : __builtin_bswap16(value),
                pcm.is_big_endian, run_.offset + at};
  }

 private:
  const CodecConfig& config_;
  size_t channel_;
  std::unique_ptr<TrackReader> reader_;
  PacketFinder finder_;
  PcmRun run_;
  std::span<const uint8_t> samples_;
  size_t frame_ = 0;
};

// The one or two channels that carry the plan's bursts.
absl::StatusOr<std::vector<ChannelWords>> OpenCarrier(const Plan& plan,
                                                      const MediaFile& file) {
  std::vector<ChannelWords> channels;
  for (const PlannedTrack& track : plan.tracks) {
    if (!track.is_stored_as_pcm) return OtherBursts();
    const std::vector<size_t> order =
        WaveOrder(file.demuxer->tracks()[track.index].config->layout);
    // A narrow track is decoded whole, and its labels are those of that audio.
    const bool is_whole = plan.tracks.size() == 1 && order.size() <= 2;
    for (size_t i = 0; i < order.size(); ++i) {
      if (!is_whole && (i >= track.labels.size() || !track.labels[i])) continue;
      ASSIGN_OR_RETURN(auto reader, file.demuxer->OpenTrack(track.index));
      channels.emplace_back(file, track.index, order[i], std::move(reader));
    }
  }
  if (channels.empty() || channels.size() > 2) return OtherBursts();
  return channels;
}

// Finds the frames among the words of SMPTE ST 337. Their sync word and CRC
// tell them, so the bursts' preambles need not be parsed.
class BurstPatcher {
 public:
  BurstPatcher(double words_per_second, DialnormSetter& setter,
               PatchedCopy& copy)
      : words_per_second_(words_per_second), setter_(setter), copy_(copy) {}

  absl::Status Add(const Word& word) {
    words_.push_back(word);
    bytes_.push_back(word.value >> 8);
    bytes_.push_back(word.value & 0xff);
    return bytes_.size() < 8 * ac3::kMostFrameBytes
               ? absl::OkStatus()
               : Patch(ac3::kMostFrameBytes);
  }

  // Patches the frames that start ahead of the last `kept_bytes`.
  absl::Status Patch(size_t kept_bytes) {
    size_t at = 0;
    while (at + kept_bytes < bytes_.size()) {
      const std::span<uint8_t> rest = std::span(bytes_).subspan(at);
      const auto frame =
          rest[0] == 0 ? std::nullopt : ac3::ParseIntactSyncframe(rest);
      if (frame)
        RETURN_IF_ERROR(PatchFrame(*frame, at / 2, rest.first(frame->bytes)));
      at += frame ? frame->bytes : 2;
    }
    bytes_.erase(bytes_.begin(), bytes_.begin() + static_cast<ptrdiff_t>(at));
    words_.erase(words_.begin(),
                 words_.begin() + static_cast<ptrdiff_t>(at / 2));
    passed_words_ += at / 2;
    return absl::OkStatus();
  }

  bool has_found_frames() const { return has_found_frames_; }

 private:
  absl::Status PatchFrame(const ac3::Syncframe& frame, size_t first_word,
                          std::span<uint8_t> bytes) {
    has_found_frames_ = true;
    setter_.Set(
        frame,
        static_cast<double>(passed_words_ + first_word) / words_per_second_,
        bytes);
    for (size_t i = 0; i < bytes.size(); i += 2) {
      const Word& old = words_[first_word + i / 2];
      if (old.value == (bytes[i] << 8 | bytes[i + 1])) continue;
      std::array word = {bytes[i], bytes[i + 1]};
      if (!old.is_big_endian) std::swap(word[0], word[1]);
      RETURN_IF_ERROR(copy_.Write(old.offset, word));
    }
    return absl::OkStatus();
  }

  double words_per_second_;
  DialnormSetter& setter_;
  PatchedCopy& copy_;
  std::vector<Word> words_;
  Bytes bytes_;  // Of `words_`, as AC-3 reads them.
  uint64_t passed_words_ = 0;
  bool has_found_frames_ = false;
};

absl::Status WriteInBursts(const Plan& plan, Draft& draft, ScratchFile& next) {
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(draft.input(), draft));
  ASSIGN_OR_RETURN(std::vector<ChannelWords> channels, OpenCarrier(plan, file));
  ASSIGN_OR_RETURN(auto ranges, StoredRanges(plan, *file.demuxer));
  DialnormSetter setter(plan, std::move(ranges), draft.warnings());
  const std::unique_ptr<ByteSource> written = next.ReadBack();
  PatchedCopy copy(*file.bytes, next, *written);
  const double rate_hz =
      file.demuxer->tracks()[plan.tracks[0].index].config->sample_rate_hz;
  BurstPatcher patcher(rate_hz * static_cast<double>(channels.size()), setter,
                       copy);
  for (size_t i = 0;; i = (i + 1) % channels.size()) {
    ASSIGN_OR_RETURN(const std::optional<Word> word, channels[i].Next());
    if (!word) break;
    RETURN_IF_ERROR(patcher.Add(*word));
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
  return draft.Rewrite(
      [&](ScratchFile& next) { return WriteInBursts(plan, draft, next); });
}

}  // namespace loudmill
