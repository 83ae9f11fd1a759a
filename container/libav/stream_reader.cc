#include "container/libav/stream_reader.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "codec/libav/codec_kinds.h"
#include "codec/libav/log.h"

namespace loudmill::libav {
namespace {

// The clock of an MPEG stream may start anew without a word. A step forward is
// taken for that if it is longer than this,
constexpr double kLongestHoleSeconds = 10;
// or than this within so many packets of a loss.
constexpr double kLongestOutageSeconds = 3600;
constexpr int kPacketsNearLoss = 64;

std::optional<FrameSieve> SieveFor(const AVStream& stream,
                                   const Format& format) {
  using enum FrameSieve::Codec;
  const AVCodecID id = stream.codecpar->codec_id;
  // The others have packets, and timestamps that show what is lost.
  if (format.Has(Format::kTimed)) return std::nullopt;
  if (IsMpegAudio(id)) return FrameSieve(kMpegAudio);
  if (id == AV_CODEC_ID_AC3 || id == AV_CODEC_ID_EAC3) return FrameSieve(kAc3);
  if (id == AV_CODEC_ID_DTS) return FrameSieve(kDts);
  return std::nullopt;
}

}  // namespace

StreamReader::StreamReader(SharedFile& file, std::shared_ptr<Input> input,
                           size_t stream_index, std::string& warning)
    : file_(file),
      stream_(*input->streams()[stream_index]),
      warning_(warning),
      changes_(stream_, file.source),
      listed_streams_(static_cast<int>(input->streams().size())),
      length_(input->context(), stream_, file.format),
      sieve_(SieveFor(stream_, file.format)) {
  Adopt(std::move(input));
}

StreamReader::~StreamReader() {
  if (!is_sharing()) std::erase(file_.open_inputs, input_.get());
}

void StreamReader::Adopt(std::shared_ptr<Input> input) {
  input_ = std::move(input);
  if (is_sharing()) return;
  for (AVStream* stream : input_->streams()) {
    if (stream->index != stream_.index) stream->discard = AVDISCARD_ALL;
  }
  // This makes it forget the codec's delay. From FFmpeg 6 on it would write
  // that over the padding of a clip of one packet.
  if (file_.format.name == "matroska") Av().avformat_flush(&input_->context());
  file_.open_inputs.push_back(input_.get());
}

// The backlog still holds `stream_`.
absl::Status StreamReader::StopSharing() {
  ASSIGN_OR_RETURN(auto input, Input::Open(file_.source, file_.format));
  Adopt(std::move(input));
  while (shared_packets_ > 0) {
    ASSIGN_OR_RETURN(const bool has_packet, input_->Read(*packet_));
    if (!has_packet)
      return absl::DataLossError("the input changed while it was being read");
    if (packet_->stream_index == stream_.index) --shared_packets_;
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> StreamReader::Read() {
  if (is_sharing() && !file_.backlog->Follows(stream_.index))
    RETURN_IF_ERROR(StopSharing());
  if (!is_sharing()) return input_->Read(*packet_);
  ClearLog();
  if (!file_.backlog->Take(stream_.index, *packet_)) {
    ASSIGN_OR_RETURN(const bool has_packet, input_->Read(*packet_));
    if (!has_packet) return false;
  }
  if (packet_->stream_index == stream_.index) ++shared_packets_;
  return true;
}

absl::StatusOr<std::optional<Packet>> StreamReader::Next() {
  while (lost_frames_ == 0 && !waiting_ && !has_ended_) {
    ASSIGN_OR_RETURN(waiting_, ReadPacket());
    if (!waiting_ || !sieve_) continue;
    const auto [frames, lost_frames, is_copy] = sieve_->Sift(waiting_->bytes);
    lost_frames_ = lost_frames;
    if (lost_frames != 0) Warn("bytes that are no frames lie between frames");
    if (!frames.empty() && !is_copy)
      waiting_->offset_bytes += frames.data() - waiting_->bytes.data();
    waiting_->bytes = frames;
  }
  if (lost_frames_ == 0) return std::exchange(waiting_, std::nullopt);
  --lost_frames_;
  return Packet{.offset_bytes = offset_, .damaged = true};
}

absl::StatusOr<std::optional<Packet>> StreamReader::ReadPacket() {
  while (true) {
    Release();
    const absl::StatusOr<bool> read = Read();
    // Some demuxers stumble over the tags that follow the audio.
    if (!absl::IsInvalidArgument(read.status()) || !length_.is_complete()) {
      RETURN_IF_ERROR(read.status());
    }
    has_ended_ = !read.value_or(false);
    if (packet_->pos >= 0) offset_ = packet_->pos;
    if (!Log().empty()) RETURN_IF_ERROR(CheckLog(has_ended_));
    if (has_ended_) {
      RETURN_IF_ERROR(CheckEnd());
      return std::nullopt;
    }
    if (packet_->stream_index == stream_.index) return Take();
    if (!is_sharing() || !file_.backlog->Keep(*packet_))
      PassOver(*input_->streams()[packet_->stream_index]);
  }
}

// It has only just appeared, or was read ahead.
void StreamReader::PassOver(AVStream& other) {
  other.discard = AVDISCARD_ALL;
  if (other.index >= listed_streams_ &&
      other.codecpar->codec_type == AVMEDIA_TYPE_AUDIO) {
    Warn("a further audio track starts, and is left out");
  }
}

// Ogg and Matroska skip from damage to the next page or cluster, and say so
// only in the log.
absl::Status StreamReader::CheckLog(bool has_ended) {
  const std::string error = LastError();
  const bool is_matroska = file_.format.name == "matroska";
  if (error.empty() || (!is_matroska && file_.format.name != "ogg")) {
    if (!has_ended) Warn(error);
    return absl::OkStatus();
  }
  const int64_t duration = input_->context().duration;
  const bool is_past_audio =
      has_ended && is_matroska && duration > 0 &&
      length_.Reaches(static_cast<double>(duration) / AV_TIME_BASE);
  if (is_past_audio) return absl::OkStatus();
  if (IsLossless(stream_.codecpar->codec_id)) {
    return absl::DataLossError(AtOffset(error));
  }
  Warn(error);
  // Beside other streams, only a gap in the timestamps shows whose loss it was.
  follows_loss_ = has_ended || listed_streams_ == 1;
  return absl::OkStatus();
}

absl::StatusOr<Packet> StreamReader::Take() {
  Packet packet = {std::span(packet_->data, packet_->size), offset_};
  length_.Count(*packet_);
  packet.damaged = std::exchange(follows_loss_, false);
  // The flag is also set for a short last read, as at the end of any capture.
  if (file_.format.name == "mpeg-ts" &&
      input_->context().pb->eof_reached == 0 &&
      (packet_->flags & AV_PKT_FLAG_CORRUPT) != 0) {
    packet.damaged = true;
    Warn("packets are missing or broken");
  }
  // The decoder gets no side data, so this is the only trimming.
  if (const auto skip = SideData(*packet_, AV_PKT_DATA_SKIP_SAMPLES);
      skip.size() >= 8) {
    std::memcpy(&packet.trim_start_frames, skip.data(), 4);
    std::memcpy(&packet.trim_end_frames, &skip[4], 4);
  }
  if (file_.format.name == "ogg" &&
      stream_.codecpar->codec_id == AV_CODEC_ID_VORBIS) {
    CorrectVorbisPadding(packet);
  }
  // The track's edit has that already.
  if (std::exchange(is_first_, false) &&
      stream_.codecpar->initial_padding > 0) {
    packet.trim_start_frames = 0;
  }
  RETURN_IF_ERROR(changes_.Mark(*packet_, packet));
  if (file_.format.Has(Format::kTimed)) Time(packet);
  return packet;
}

void StreamReader::Time(Packet& packet) {
  if (packet.damaged) packets_since_loss_ = 0;
  const bool is_near_loss = packets_since_loss_ < kPacketsNearLoss;
  packets_since_loss_ += is_near_loss ? 1 : 0;
  const AVRational base = stream_.time_base;
  PacketTime time = {.ticks_per_second = static_cast<uint32_t>(base.den)};
  if (packet_->pts == AV_NOPTS_VALUE || base.den <= 0 ||
      __builtin_mul_overflow(packet_->pts, base.num, &time.start_ticks) ||
      __builtin_mul_overflow(packet_->duration, base.num,
                             &time.duration_ticks)) {
    return;
  }
  packet.time = time;
  const double seconds = time.start_seconds();
  const double step =
      seconds - std::exchange(latest_seconds_, seconds).value_or(seconds);
  if ((file_.format.name == "mpeg-ts" || file_.format.name == "mpeg-ps") &&
      step > (is_near_loss ? kLongestOutageSeconds : kLongestHoleSeconds)) {
    packet.discontinuity = true;
    Warn(absl::StrFormat(
        "the clock jumps %.1f s ahead, which is taken for a splice", step));
  }
}

// The first packet yields no audio. If it is on the last page, as in a short
// clip, libavformat counts it all the same, and so overstates the padding.
void StreamReader::CorrectVorbisPadding(Packet& packet) {
  if (!first_vorbis_) {
    first_vorbis_ = {packet.offset_bytes,
                     static_cast<uint32_t>(packet_->duration)};
  } else if (packet.offset_bytes == first_vorbis_->page_offset) {
    packet.trim_end_frames -=
        std::min(packet.trim_end_frames, first_vorbis_->frames);
  }
}

absl::Status StreamReader::CheckEnd() {
  absl::StatusOr<std::string> missing =
      length_.Shortfall(file_.source, file_.stated_bytes);
  RETURN_IF_ERROR(At(absl::StrCat("after byte ", offset_), missing.status()));
  if (missing->empty() && sieve_ && sieve_->ends_in_junk() &&
      !length_.is_complete()) {
    *missing = "the file ends in bytes that are neither frames nor a tag";
  }
  Warn(*missing);
  // Silence as long as a header claims might be hours, where an editor has cut
  // the file and left the header.
  if (!missing->empty() || follows_loss_) lost_frames_ = 1;
  return absl::OkStatus();
}

void StreamReader::Release() {
  if (file_.backlog) return;  // A reader may have to start again.
  uint64_t needed = offset_;  // A scan reads far past the latest packet.
  for (const Input* input : file_.open_inputs) {
    needed = std::min(needed, input->needed_offset());
  }
  // CheckEnd() looks back that far.
  if (needed > kInspectedTailBytes)
    file_.source.ReleaseBefore(needed - kInspectedTailBytes);
}

void StreamReader::Warn(absl::string_view text) {
  if (warning_.empty() && !text.empty()) warning_ = AtOffset(text);
}

std::string StreamReader::AtOffset(absl::string_view text) const {
  return absl::StrCat(file_.format.name, " near byte ", offset_, ": ", text);
}

}  // namespace loudmill::libav
