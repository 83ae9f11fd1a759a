#include "codec/libav/codec_decoder.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/ac3/dynamic_range.h"
#include "codec/ac3/syncframe.h"
#include "codec/libav/codec_kinds.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

// A capture may start in the middle of a frame, which can pass for two.
constexpr uint64_t kMostCutFrames = 2;
constexpr uint64_t kMaxLeadingFailures = 200;
constexpr size_t kMostEmptyFrameBytes = 16;

constexpr uint64_t kMinFlacFrames = 16;  // In one coded frame.

// The default decoders of layers 1 and 2 work in 16 bits, and clip.
const AVCodec* FindDecoder(AVCodecID id) {
  const char* better = id == AV_CODEC_ID_MP1                       ? "mp1float"
                       : id == AV_CODEC_ID_MP2                     ? "mp2float"
                       : id == AV_CODEC_ID_SPEEX && kNeedsLibspeex ? "libspeex"
                                                                   : nullptr;
  return better != nullptr ? Av().avcodec_find_decoder_by_name(better)
                           : Av().avcodec_find_decoder(id);
}

// ISO/IEC 11172-3: the mode dual_channel.
bool IsDualChannelMpegAudio(std::span<const uint8_t> frame) {
  return frame.size() > 3 && frame[0] == 0xff && frame[3] >> 6 == 2;
}

bool StartsWith(std::span<const uint8_t> bytes, absl::string_view text) {
  return bytes.size() >= text.size() &&
         std::equal(text.begin(), text.end(), bytes.begin());
}

// Demuxers of raw streams hand over the tags between and after the frames.
bool IsTag(std::span<const uint8_t> bytes) {
  return StartsWith(bytes, "TAG") || StartsWith(bytes, "ID3") ||
         StartsWith(bytes, "APETAGEX") || StartsWith(bytes, "LYRICSBEGIN");
}

}  // namespace

absl::StatusOr<std::unique_ptr<CodecDecoder>> CodecDecoder::Open(
    const CodecConfig& config, PacketSource& packets) {
  std::unique_ptr<CodecDecoder> decoder(new CodecDecoder(config, packets));
  RETURN_IF_ERROR(decoder->OpenContext());
  RETURN_IF_ERROR(decoder->Decode());
  if (decoder->frame_count_ == 0) {
    return absl::DataLossError(
        absl::StrCat("the ", decoder->name_, " stream has no frames"));
  }
  return decoder;
}

CodecDecoder::CodecDecoder(const CodecConfig& config, PacketSource& packets)
    : config_(config), packets_(packets), converter_(config.layout) {}

absl::Status CodecDecoder::OpenContext(std::span<const uint8_t> header) {
  const AVCodecParameters& parameters = *config_.libav->codec;
  const AVCodecID id = parameters.codec_id;
  name_ = Av().avcodec_get_name(id);
  is_lossless_ = IsLossless(id);
  is_ac3_ = id == AV_CODEC_ID_AC3 || id == AV_CODEC_ID_EAC3;
  const AVCodec* codec = FindDecoder(id);
  if (codec == nullptr || codec->type != AVMEDIA_TYPE_AUDIO) {
    return absl::UnimplementedError(
        absl::StrCat("the codec '", name_, "' is not implemented"));
  }
  own_frames_ = OwnFrames(id);
  ClearLog();
  context_ = NewCodecContext(codec);
  RETURN_IF_ERROR(ToStatus(
      Av().avcodec_parameters_to_context(context_.get(), &parameters), name_));
  if (!header.empty()) SetExtradata(header, *context_);
  // Priming and padding are the container's to state; see Take(). But later
  // versions drop the first packet of Vorbis, which holds no audio, this way.
  if (id != AV_CODEC_ID_VORBIS) context_->flags2 |= AV_CODEC_FLAG2_SKIP_MANUAL;
  // It counts the samples of all the channels in a frame.
  context_->max_samples =
      static_cast<int64_t>(LimitValue(Limit::kDecoderBytes) / 16);
  // Otherwise a wrong checksum is ignored, or concealed without a word.
  if (is_lossless_ || is_ac3_) {
    context_->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
  }
  if (is_ac3_) {
    RETURN_IF_ERROR(ToStatus(Av().av_opt_set(context_.get(), "drc_scale", "0",
                                             AV_OPT_SEARCH_CHILDREN),
                             name_));
  }
  return ToStatus(Av().avcodec_open2(context_.get(), codec, nullptr), name_);
}

absl::StatusOr<AudioBlock> CodecDecoder::Next() {
  if (decoded_.empty()) RETURN_IF_ERROR(Decode());
  if (packets_to_mute_ == 0)
    return std::exchange(decoded_, decoded_.Slice(0, 0));
  --packets_to_mute_;
  const size_t frames = packet_frames_;
  if (silence_.format() != format() || silence_.capacity_frames() != frames) {
    silence_ = BlockBuffer(format(), frames);
  }
  AudioBlock muted = silence_.View(frames);
  muted.damaged = true;
  if (metadata_) muted.metadata = &*metadata_;
  return muted;
}

absl::Status CodecDecoder::Decode() {
  while (decoded_.empty() && !has_ended_) {
    const int code = Av().avcodec_receive_frame(context_.get(), frame_.get());
    if (code == AVERROR(EAGAIN)) {
      RETURN_IF_ERROR(Feed());
    } else if (code == AVERROR_EOF && changing_packet_) {
      RETURN_IF_ERROR(Reconfigure());
    } else if (code == AVERROR_EOF) {
      has_ended_ = true;
      if (frame_count_ != 0 && packets_to_mute_ == 1 && failed_is_short_)
        ForgiveCutFrames();
      return CheckEnd();
    } else {
      RETURN_IF_ERROR(code < 0 ? NoteFailure(code) : TakeFrame());
    }
  }
  return absl::OkStatus();
}

// Only called once the decoder asks for input, so EAGAIN cannot come back.
absl::Status CodecDecoder::Feed() {
  ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
  if (packet && packet->new_config == nullptr) return Send(*packet);
  // Drains what the decoder holds back, as Opus does of speech. From here on it
  // gives frames, a bounded number of errors and then AVERROR_EOF.
  changing_packet_ = packet;
  packet_ = {.offset_bytes = packet_.offset_bytes};
  ClearLog();
  const int code = Av().avcodec_send_packet(context_.get(), nullptr);
  return code < 0 ? NoteFailure(code) : absl::OkStatus();
}

// Most decoders read their header only when they are opened, and ignore
// AV_PKT_DATA_NEW_EXTRADATA.
absl::Status CodecDecoder::Reconfigure() {
  const Packet packet = *std::exchange(changing_packet_, std::nullopt);
  const CodecConfig& config = *packet.new_config;
  if (config.libav != nullptr) config_.libav = config.libav;
  RETURN_IF_ERROR(
      At(absl::StrCat("new configuration at byte ", packet.offset_bytes),
         OpenContext(config.bytes)));
  return Send(packet);
}

absl::Status CodecDecoder::Send(const Packet& packet) {
  if (packet.trim_start_frames != 0) frames_to_trim_ = packet.trim_start_frames;
  // An empty packet would end the stream.
  if (packet.bytes.empty()) {
    packets_to_mute_ += packet.damaged ? 1 : 0;
    is_surely_lost_ |= packet.damaged;
    return absl::OkStatus();
  }
  follows_loss_ |= packet.damaged;
  RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, packet.bytes.size()));
  packet_ = packet;
  if (const auto own = own_frames_.Decode(packet_, *context_)) {
    NoteSoundPacket();
    ASSIGN_OR_RETURN(const AudioBlock block,
                     converter_.Label(own->block, own->layout,
                                      own->sample_rate_hz, own->exact_bits));
    Take(block);
    return absl::OkStatus();
  }
  if (const std::vector<uint8_t> before = own_frames_.TakeFrameBefore();
      !before.empty() && SendBytes(before) >= 0) {
    Av().avcodec_receive_frame(context_.get(), frame_.get());
  }
  int code = SendBytes(packet_.bytes);
  // The AAC decoder takes up implicit SBR only in its first frame.
  if (absl::StrContains(Log(), "Implicit SBR was found")) {
    RETURN_IF_ERROR(OpenContext());
    code = SendBytes(packet_.bytes);
  }
  if (code >= 0) {
    own_frames_.NoteForeignFrame();
    NoteSoundPacket();
    return absl::OkStatus();
  }
  if (IsTag(packet_.bytes)) return absl::OkStatus();
  ++packet_count_;
  byte_count_ += packet_.bytes.size();
  failed_bytes_ += packet_.bytes.size();
  return NoteFailure(code);
}

// This decodes the first frame in them, and returns that frame's error.
int CodecDecoder::SendBytes(std::span<const uint8_t> bytes) {
  ClearLog();
  // A packet without a buffer of its own is copied, with the padding required.
  av_packet_->data = const_cast<uint8_t*>(bytes.data());
  av_packet_->size = static_cast<int>(bytes.size());
  return Av().avcodec_send_packet(context_.get(), av_packet_.get());
}

void CodecDecoder::NoteSoundPacket() {
  ++packet_count_;
  byte_count_ += packet_.bytes.size();
  largest_bytes_ = std::max(largest_bytes_, packet_.bytes.size());
  if (is_ac3_) NoteMetadata(packet_);
  if (IsMpegAudio(context_->codec_id)) {
    converter_.set_dual_mono(IsDualChannelMpegAudio(packet_.bytes));
  }
}

absl::Status CodecDecoder::TakeFrame() {
  // It would go on without the feature. Later on, this only means damage.
  if (frame_count_ == 0 && !MissingFeature().empty()) {
    return ToStatus(AVERROR_PATCHWELCOME, name_);
  }
  // This decoder notes a new rate only after it has labelled the frame.
  if (IsMpegAudio(context_->codec_id))
    frame_->sample_rate = context_->sample_rate;
  const int stated_bits = context_->bits_per_raw_sample;
  const int exact_bits = stated_bits > 0 ? stated_bits : 32;
  ASSIGN_OR_RETURN(const AudioBlock block,
                   converter_.Convert(*frame_, is_lossless_ ? exact_bits : 0));
  Take(block);
  return absl::OkStatus();
}

void CodecDecoder::Take(const AudioBlock& block) {
  if (frame_count_ == 0 && packets_to_mute_ <= kMostCutFrames)
    ForgiveCutFrames();
  is_surely_lost_ = false;
  frame_count_ += block.frames;
  packet_frames_ = std::max<size_t>(block.frames, 1);
  const size_t first = std::min(block.frames, frames_to_trim_);
  const size_t end =
      block.frames - std::min<size_t>(block.frames, packet_.trim_end_frames);
  frames_to_trim_ -= first;
  decoded_ = block.Slice(first, std::max(first, end) - first);
  if (!decoded_.empty()) decoded_.damaged = std::exchange(follows_loss_, false);
  if (is_ac3_ && metadata_) decoded_.metadata = &*metadata_;
}

absl::Status CodecDecoder::NoteFailure(int code) {
  // Whatever follows the stated length is not audio.
  if (is_lossless_ && config_.frames && frame_count_ >= *config_.frames) {
    return absl::OkStatus();
  }
  if (!MissingFeature().empty()) ++missing_feature_count_;
  if (++failure_count_ == 1) {
    first_failure_ = ToStatus(
        code, absl::StrCat(name_, " frame at byte ", packet_.offset_bytes));
  }
  // SMPTE 302M comes in broadcast captures, which start and end anywhere.
  if (is_lossless_ && context_->codec_id != AV_CODEC_ID_S302M &&
      packet_.bytes.size() > kMostEmptyFrameBytes) {
    return absl::DataLossError(first_failure_.message());
  }
  ++packets_to_mute_;
  failed_is_short_ = packet_.bytes.size() < largest_bytes_;
  is_surely_lost_ |= packet_.bytes.size() > kMostEmptyFrameBytes &&
                     std::ranges::all_of(
                         packet_.bytes, [](uint8_t byte) { return byte == 0; });
  const bool never_starts =
      frame_count_ == 0 && failure_count_ > kMaxLeadingFailures;
  return never_starts ? first_failure_ : absl::OkStatus();
}

// A capture starts and ends anywhere, and some encoders end with an empty
// frame.
void CodecDecoder::ForgiveCutFrames() {
  if (is_surely_lost_) return;
  failure_count_ -=
      std::min(failure_count_, std::exchange(packets_to_mute_, 0));
}

absl::Status CodecDecoder::CheckEnd() const {
  if (frame_count_ == 0) return first_failure_;
  // FLAC's parser drops a frame with a broken header, and says nothing.
  if (context_->codec_id == AV_CODEC_ID_FLAC &&
      frame_count_ + kMinFlacFrames <= config_.frames.value_or(0)) {
    return absl::DataLossError(
        absl::StrCat("flac: the frames up to byte ", packet_.offset_bytes,
                     " hold ", frame_count_, " of the stated ",
                     config_.frames.value_or(0), " samples"));
  }
  // Damage can imitate a feature, but not time after time.
  if (absl::IsUnimplemented(first_failure_) &&
      4 * missing_feature_count_ > packet_count_) {
    return first_failure_;
  }
  if (2 * failure_count_ <= packet_count_) return absl::OkStatus();
  return absl::DataLossError(absl::StrCat(
      "most of the stream is broken, first the ", first_failure_.message()));
}

void CodecDecoder::NoteMetadata(const Packet& packet) {
  const std::optional<ac3::Syncframe> frame = ac3::ParseSyncframe(packet.bytes);
  if (!frame || !frame->is_main()) return;
  has_dynamic_range_words_ =
      has_dynamic_range_words_ || ac3::HasDynamicRangeWord(packet.bytes);
  metadata_ = frame->metadata;
  metadata_->second_dialnorm_lufs = frame->second_dialnorm_lufs;
  converter_.set_dual_mono(frame->acmod == 0);
  const std::optional<double> dialnorm = metadata_->dialnorm_lufs;
  if (!first_dialnorm_) first_dialnorm_ = dialnorm;
  if (!other_dialnorm_ && dialnorm != first_dialnorm_)
    other_dialnorm_ = dialnorm;
}

StreamNotes CodecDecoder::notes() const {
  StreamNotes notes;
  if (has_dynamic_range_words_)
    notes.tools.emplace_back(ac3::kDynamicRangeTool);
  if (first_dialnorm_) {
    notes.declared_loudness.push_back(
        {.source = "dialnorm", .anchor_lufs = *first_dialnorm_});
  }
  if (first_dialnorm_ && other_dialnorm_) {
    notes.warnings.push_back(absl::StrCat("dialnorm changes from ",
                                          *first_dialnorm_, " to ",
                                          *other_dialnorm_, " LKFS"));
  }
  if (!converter_.warning().empty()) {
    notes.warnings.push_back(converter_.warning());
  }
  if (failure_count_ != 0) {
    // A parser hands over all up to the next sync word as one frame, be it
    // minutes of another codec.
    const uint64_t percent =
        100 * failed_bytes_ / std::max<uint64_t>(byte_count_, 1);
    notes.warnings.push_back(absl::StrCat(
        failure_count_, " of ", packet_count_, " frames could not be decoded",
        percent >= 10 ? absl::StrCat(" (", percent, "% of the bytes)") : "",
        ", first the ", first_failure_.message()));
  }
  return notes;
}

}  // namespace loudmill::libav
