#include "container/libav/config_changes.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <utility>

#include "absl/strings/match.h"
#include "audio/status.h"
#include "codec/libav/codec_kinds.h"
#include "container/libav/stream_track.h"

namespace loudmill::libav {
namespace {

std::span<const uint8_t> HeaderOf(const AVCodecParameters& codec) {
  return {codec.extradata, static_cast<size_t>(codec.extradata_size)};
}

bool Equal(std::span<const uint8_t> one, std::span<const uint8_t> other) {
  return std::equal(one.begin(), one.end(), other.begin(), other.end());
}

}  // namespace

ConfigChanges::ConfigChanges(const AVStream& stream, bool is_ogg)
    : stream_(stream), is_ogg_(is_ogg) {
  // It fails only for want of memory.
  if (Av().avcodec_parameters_copy(codec_.get(), stream.codecpar) < 0)
    throw std::bad_alloc();
  stream_header_.assign(HeaderOf(*codec_).begin(), HeaderOf(*codec_).end());
}

absl::Status ConfigChanges::Mark(const AVPacket& from, Packet& packet) {
  const bool changes = (is_first_ && TakeLayer()) ||
                       (is_ogg_ ? TakeOggLink(packet) : TakeSideData(from));
  is_first_ = false;
  if (!changes) return absl::OkStatus();
  StreamNotes notes;
  ASSIGN_OR_RETURN(config_, ConfigOf(*codec_, std::nullopt, notes));
  packet.new_config = &config_;
  return absl::OkStatus();
}

// MPEG-TS calls every layer MP3 until its parser has seen a frame.
bool ConfigChanges::TakeLayer() {
  const AVCodecID id = stream_.codecpar->codec_id;
  return IsMpegAudio(id) && IsMpegAudio(codec_->codec_id) &&
         std::exchange(codec_->codec_id, id) != id;
}

// From FLV, and from MP4 with several sample entries.
bool ConfigChanges::TakeSideData(const AVPacket& from) {
  const std::span<const uint8_t> header =
      SideData(from, AV_PKT_DATA_NEW_EXTRADATA);
  if (!header.empty() && !Equal(header, HeaderOf(*codec_))) {
    SetExtradata(header, *codec_);
    return true;
  }
  // FLV's change has these three fields. For AAC they are constants, and MP3
  // states its own in each frame.
  struct {
    uint32_t flags;
    int32_t channels;
    int32_t rate_hz;
  } change = {};
  const std::span<const uint8_t> bytes =
      SideData(from, AV_PKT_DATA_PARAM_CHANGE);
  if (bytes.size() != sizeof(change) || codec_->codec_id == AV_CODEC_ID_AAC ||
      IsMpegAudio(codec_->codec_id)) {
    return false;
  }
  std::memcpy(&change, bytes.data(), sizeof(change));
  if (change.channels == codec_->ch_layout.nb_channels &&
      change.rate_hz == codec_->sample_rate) {
    return false;
  }
  // Afresh, since the deprecated count of channels overrules the layout.
  const Owned<AVCodecParameters> old =
      std::exchange(codec_, NewCodecParameters());
  codec_->codec_type = AVMEDIA_TYPE_AUDIO;
  codec_->codec_id = old->codec_id;
  codec_->bits_per_coded_sample = old->bits_per_coded_sample;
  codec_->sample_rate = change.rate_hz;
  Av().av_channel_layout_default(&codec_->ch_layout, change.channels);
  return true;
}

// The headers of a further link come as packets. Only those of Opus under a new
// serial number are read into the stream; if equal, they show by the pre-skip.
bool ConfigChanges::TakeOggLink(Packet& packet) {
  constexpr size_t kOpusHeadBytes = 19;  // RFC 7845, 5.1.
  constexpr size_t kFlacInfoOffset = 17;
  constexpr size_t kFlacInfoBytes = 34;  // STREAMINFO.
  const std::span<const uint8_t> bytes = packet.bytes;
  const absl::string_view text(reinterpret_cast<const char*>(bytes.data()),
                               bytes.size());
  switch (codec_->codec_id) {
    case AV_CODEC_ID_VORBIS:
      // The decoder reads these, but only a new one drops its first half block.
      return absl::StartsWith(text, "\1vorbis");
    case AV_CODEC_ID_FLAC:
      if (!absl::StartsWith(text, "\xff")) packet.bytes = {};
      if (!absl::StartsWith(text, "\177FLAC") ||
          bytes.size() < kFlacInfoOffset + kFlacInfoBytes) {
        return false;
      }
      SetExtradata(bytes.subspan(kFlacInfoOffset, kFlacInfoBytes), *codec_);
      return true;
    case AV_CODEC_ID_OPUS:
      break;
    default:
      return false;
  }
  if (absl::StartsWith(text, "OpusTags")) packet.bytes = {};
  if (absl::StartsWith(text, "OpusHead") && bytes.size() >= kOpusHeadBytes) {
    SetExtradata(bytes, *codec_);
    packet.bytes = {};
    packet.trim_start_frames = bytes[10] | bytes[11] << 8;  // Pre-skip.
    return true;
  }
  const std::span<const uint8_t> header = HeaderOf(*stream_.codecpar);
  if (packet.trim_start_frames == 0 && Equal(header, stream_header_))
    return false;
  stream_header_.assign(header.begin(), header.end());
  SetExtradata(header, *codec_);
  return true;
}

}  // namespace loudmill::libav
