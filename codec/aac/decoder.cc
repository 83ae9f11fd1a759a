#include "codec/aac/decoder.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/aac/frame.h"
#include "codec/aac/scalable.h"
#include "codec/aac/speakers.h"
#include "codec/aac/synthesizer.h"
#include "codec/mpeg4/describe.h"

namespace loudmill::aac {
namespace {

using mpeg4::ObjectType;

// A stream that starts with this many broken frames is not AAC.
constexpr uint64_t kMaxLeadingFailures = 200;
// Damage can imitate a tool that we lack, but seldom more often than all else.
constexpr uint64_t kFramesToBelieveATool = 8;
// How long a stream that signals nothing gets to show its first PS data. Some
// of ISO's conformance streams take seven seconds.
constexpr size_t kPsSearchSeconds = 20;

bool IsPadding(std::span<const uint8_t> bytes) {
  return std::ranges::all_of(bytes, [](uint8_t byte) { return byte == 0; });
}

// A demuxer may take one for a frame.
bool IsTag(std::span<const uint8_t> bytes) {
  const absl::string_view text(reinterpret_cast<const char*>(bytes.data()),
                               bytes.size());
  return std::ranges::any_of(
      std::array{"ID3", "TAG", "APETAGEX", "LYRICSBEGIN"},
      [text](absl::string_view name) {
        return text.substr(0, name.size()) == name;
      });
}

// One block for each frame, be it good or broken.
class FrameSource {
 public:
  FrameSource(const mpeg4::AudioSpecificConfig& config,
              const Speakers& speakers, std::vector<Layer> layers,
              PacketSource& packets)
      : packets_(packets),
        parser_(config, speakers, std::move(layers)),
        synthesizer_(config, speakers) {}

  // Empty only at the end.
  absl::StatusOr<AudioBlock> Next() {
    while (true) {
      if (packet_.bytes.empty() ||
          (follows_frame_ && IsPadding(packet_.bytes))) {
        ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
        if (!packet) return End();
        RETURN_IF_ERROR(Take(*packet));
        continue;
      }
      const absl::StatusOr<size_t> used = parser_.Parse(packet_);
      const bool is_tag = !used.ok() && IsTag(packet_.bytes);
      packet_.bytes =
          packet_.bytes.subspan(used.value_or(packet_.bytes.size()));
      if (is_tag || (used.ok() && parser_.elements().empty())) continue;
      if (!used.ok() && follows_frame_) {
        // It may be the rest of the frame before, so it is given no time.
        RETURN_IF_ERROR(NoteFailure(used.status()));
        continue;
      }
      follows_frame_ = true;
      ++frame_count_;
      if (!used.ok()) synthesizer_.Conceal();
      const absl::Status status =
          used.ok() ? synthesizer_.Render(parser_.elements()) : used.status();
      if (!status.ok()) RETURN_IF_ERROR(NoteFailure(status));
      has_decoded_ |= status.ok();
      return Output();
    }
  }

  bool has_decoded() const { return has_decoded_; }
  // What the container marks at the start of the latest packet, told only once.
  uint32_t TakePriming() { return std::exchange(packet_.trim_start_frames, 0); }
  const Packet& packet() const { return packet_; }
  const Synthesizer& synthesizer() const { return synthesizer_; }

  void AddTo(StreamNotes& notes) const {
    if (first_level_lufs_) {
      notes.declared_loudness.push_back(
          {.source = "prog_ref_level", .programme_lufs = first_level_lufs_});
    }
    if (failure_count_ == 0) return;
    notes.warnings.push_back(absl::StrCat(
        failure_count_, " of ", frame_count_,
        " frames could not be decoded, first the ", first_failure_.message()));
  }

 private:
  absl::Status Take(const Packet& packet) {
    packet_ = packet;
    follows_frame_ = false;
    is_damaged_ |= packet.damaged;
    return CheckLimit(Limit::kPacketBytes, packet.bytes.size());
  }

  absl::Status NoteFailure(const absl::Status& cause) {
    is_damaged_ = true;
    const absl::Status failure =
        At(absl::StrCat("aac frame at byte ", packet_.offset_bytes), cause);
    first_failure_.Update(failure);
    ++failure_count_;
    if (absl::IsUnimplemented(cause) &&
        ++lacking_count_ >= kFramesToBelieveATool &&
        2 * lacking_count_ > failure_count_) {
      return failure;
    }
    return has_decoded_ || failure_count_ <= kMaxLeadingFailures
               ? absl::OkStatus()
               : first_failure_;
  }

  AudioBlock Output() {
    AudioBlock block = synthesizer_.output();
    block.damaged = std::exchange(is_damaged_, false);
    const StreamMetadata& metadata = parser_.metadata();
    if (metadata != StreamMetadata()) block.metadata = &metadata;
    if (!first_level_lufs_) first_level_lufs_ = metadata.dialnorm_lufs;
    return block;
  }

  absl::StatusOr<AudioBlock> End() {
    if (!has_decoded_) {
      RETURN_IF_ERROR(first_failure_);
      return absl::DataLossError("the aac stream has no frames");
    }
    if (2 * failure_count_ > frame_count_) {
      return absl::DataLossError(
          absl::StrCat("most of the stream is broken, first the ",
                       first_failure_.message()));
    }
    if (!is_damaged_) return synthesizer_.output().Slice(0, 0);
    synthesizer_.Conceal();  // No block has told of the last fault yet.
    return Output();
  }

  PacketSource& packets_;
  FrameParser parser_;
  Synthesizer synthesizer_;
  Packet
      packet_;  // What is left of it. ADTS and ADIF put several frames in one.
  bool follows_frame_ = false;  // In this packet.
  bool is_damaged_ = false;     // Since the latest block.
  bool has_decoded_ = false;
  uint64_t frame_count_ = 0;
  uint64_t failure_count_ = 0;
  uint64_t lacking_count_ = 0;
  absl::Status first_failure_;
  std::optional<double> first_level_lufs_;
};

// Holds back the start of the audio until its format is known: until a frame is
// good, and in mono HE-AAC until parametric stereo has had its chance.
class AacDecoder final : public Decoder {
 public:
  AacDecoder(mpeg4::AudioSpecificConfig config, const Speakers& speakers,
             std::vector<Layer> layers, PacketSource& packets)
      : config_(std::move(config)),
        frames_(config_, speakers, std::move(layers), packets) {}

  absl::Status Start() {
    uint64_t broken_frames = 0;
    for (;; ++broken_frames) {
      ASSIGN_OR_RETURN(next_, NextFrame());
      if (frames_.has_decoded()) break;
    }
    broken_samples_ = broken_frames * next_.frames;
    held_.resize(broken_samples_);
    const uint32_t rate_hz = format().sample_rate_hz;
    while (!next_.empty() && !next_.damaged &&
           frames_.synthesizer().may_turn_stereo() &&
           held_.size() < kPsSearchSeconds * rate_hz) {
      const AudioBlock block = WithoutPadding(next_);
      held_.insert(held_.end(), block.channel(0).begin(),
                   block.channel(0).end());
      held_metadata_ = block.metadata;
      ASSIGN_OR_RETURN(next_, NextFrame());
    }
    held_format_ = format();
    // What follows mono that is not PS, such as 5.1, starts a new format.
    if (held_.size() > broken_samples_ && !frames_.synthesizer().found().ps)
      held_format_.layout = {Channel::kC};
    held_planes_.assign(held_format_.channel_count(), held_.data());
    return absl::OkStatus();
  }

  absl::StatusOr<AudioBlock> Next() override {
    while (true) {
      AudioBlock block;
      gave_held_ = held_given_ < held_.size();
      if (gave_held_) {
        block = TakeHeld();
      } else {
        block = std::exchange(next_, {});
        if (block.empty()) {
          ASSIGN_OR_RETURN(block, NextFrame());
        }
        if (block.empty()) return block;
        block = WithoutPadding(block);
      }
      frames_to_trim_ -= block.TakeFront(frames_to_trim_).frames;
      if (!block.empty()) return block;
    }
  }

  std::string codec_name() const override { return "aac"; }
  const AudioFormat& format() const override {
    return gave_held_ ? held_format_ : frames_.synthesizer().format();
  }
  bool is_behind() const override { return gave_held_; }

  StreamNotes notes() const override {
    StreamNotes notes = mpeg4::Describe(config_, frames_.synthesizer().found());
    frames_.AddTo(notes);
    return notes;
  }

 private:
  absl::StatusOr<AudioBlock> NextFrame() {
    absl::StatusOr<AudioBlock> block = frames_.Next();
    frames_to_trim_ = std::max<size_t>(frames_to_trim_, frames_.TakePriming());
    return block;
  }

  AudioBlock WithoutPadding(const AudioBlock& block) const {
    return block.Slice(
        0, block.frames - std::min<size_t>(block.frames,
                                           frames_.packet().trim_end_frames));
  }

  AudioBlock TakeHeld() {
    constexpr size_t kBlockFrames = 2048;
    AudioBlock block = {&held_format_, 0, held_planes_.data()};
    block.damaged = held_given_ < broken_samples_;
    block.metadata = held_metadata_;
    const size_t end = block.damaged ? broken_samples_ : held_.size();
    block = block.Slice(held_given_, std::min(end - held_given_, kBlockFrames));
    held_given_ += block.frames;
    return block;
  }

  mpeg4::AudioSpecificConfig config_;
  FrameSource frames_;
  std::vector<float> held_;    // Of each channel alike.
  size_t broken_samples_ = 0;  // At the start of `held_`.
  size_t held_given_ = 0;
  AudioFormat held_format_;
  std::vector<const float*> held_planes_;
  const StreamMetadata* held_metadata_ = nullptr;
  bool gave_held_ = false;
  AudioBlock next_;  // Comes after `held_`.
  size_t frames_to_trim_ = 0;
};

}  // namespace

bool IsOurs(const mpeg4::AudioSpecificConfig& config) {
  switch (config.object_type) {
    case ObjectType::kAacScalable:
    case ObjectType::kErAacScalable:
    case ObjectType::kErAacLc:
    case ObjectType::kErAacLd:
      return true;
    case ObjectType::kAacLc:
      break;
    default:
      return false;
  }
  const std::optional<Speakers> speakers = StatedSpeakers(config);
  const bool has_sbr = mpeg4::IsExplicit(config.sbr);
  // FFmpeg has no SBR on frames of 960.
  if (config.general && config.general->frame_length == 960 &&
      (speakers || has_sbr))
    return true;
  return speakers && speakers->layout.size() <= 6 &&
         !(has_sbr && config.sbr_sample_rate_hz <= config.sample_rate_hz);
}

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(const CodecConfig& config,
                                                     PacketSource& packets) {
  ASSIGN_OR_RETURN(mpeg4::AudioSpecificConfig audio,
                   mpeg4::ParseAudioSpecificConfig(config.bytes));
  if (audio.sample_rate_hz == 0) {
    return absl::InvalidArgumentError(
        "AudioSpecificConfig: the sampling frequency is reserved");
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kSampleRateHz, audio.sample_rate_hz));
  std::vector<Layer> layers;
  if (Syntax(audio).is_scalable) {
    ASSIGN_OR_RETURN(layers, FindLayers(config));
    audio.channel_configuration = layers.back().is_stereo ? 2 : 1;
  }
  const std::optional<Speakers> speakers = StatedSpeakers(audio);
  if (!speakers) {
    return absl::UnimplementedError(
        absl::StrCat(mpeg4::DescribeObjectType(audio.object_type),
                     " with this channel configuration is not implemented"));
  }
  auto decoder = std::make_unique<AacDecoder>(std::move(audio), *speakers,
                                              std::move(layers), packets);
  RETURN_IF_ERROR(decoder->Start());
  return decoder;
}

UnpackerMaker UnpackersFor(const mpeg4::AudioSpecificConfig& config) {
  if (config.object_type != ObjectType::kAacLc || config.sample_rate_hz == 0 ||
      !IsOurs(config)) {
    return {};
  }
  const std::optional<Speakers> speakers = StatedSpeakers(config);
  if (!speakers) return {};
  return [config, speakers = *speakers] {
    return std::make_unique<FrameParser>(config, speakers,
                                         std::vector<Layer>());
  };
}

}  // namespace loudmill::aac
