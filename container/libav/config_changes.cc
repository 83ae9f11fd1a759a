#include "container/libav/config_changes.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <utility>

#include "audio/status.h"
#include "codec/libav/codec_kinds.h"
#include "container/libav/stream_track.h"

namespace loudmill::libav {
namespace {

std::span<const uint8_t> HeaderOf(const AVCodecParameters& codec) {
  return {codec.extradata, static_cast<size_t>(codec.extradata_size)};
}

}  // namespace

ConfigChanges::ConfigChanges(const AVStream& stream, ByteSource& source)
    : stream_(stream), source_(source) {
  // It fails only for want of memory.
  if (Av().avcodec_parameters_copy(codec_.get(), stream.codecpar) < 0)
    throw std::bad_alloc();
}

absl::Status ConfigChanges::Mark(const AVPacket& from, Packet& packet) {
  ASSIGN_OR_RETURN(const bool has_new_format, TakeFlvFormat(from));
  const bool changes =
      has_new_format || (is_first_ && TakeLayer()) || TakeHeader(from);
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
bool ConfigChanges::TakeHeader(const AVPacket& from) {
  const std::span<const uint8_t> header =
      SideData(from, AV_PKT_DATA_NEW_EXTRADATA);
  if (header.empty() || std::ranges::equal(header, HeaderOf(*codec_)))
    return false;
  SetExtradata(header, *codec_);
  return true;
}

// For AAC the fields are constants, and MP3 states its own in each frame.
absl::StatusOr<bool> ConfigChanges::TakeFlvFormat(const AVPacket& from) {
  // The rate comes last in every version; FFmpeg 7 dropped the channels.
  const std::span<const uint8_t> change =
      SideData(from, AV_PKT_DATA_PARAM_CHANGE);
  int32_t rate_hz = 0;
  if (change.size() < 2 * sizeof rate_hz || from.pos < 0 ||
      codec_->codec_id == AV_CODEC_ID_AAC || IsMpegAudio(codec_->codec_id)) {
    return false;
  }
  std::memcpy(&rate_hz, change.last(sizeof rate_hz).data(), sizeof rate_hz);
  // FLV 10.1, E.4.2.1: SoundType ends the byte after the tag's header.
  constexpr uint64_t kTagHeaderBytes = 11;
  uint8_t sound = 0;
  RETURN_IF_ERROR(source_.ReadExactly(from.pos + kTagHeaderBytes, {&sound, 1}));
  const int channels = 1 + (sound & 1);
  if (channels == codec_->ch_layout.nb_channels &&
      rate_hz == codec_->sample_rate)
    return false;
  // Afresh, since the deprecated count of channels overrules the layout.
  const Owned<AVCodecParameters> old =
      std::exchange(codec_, NewCodecParameters());
  codec_->codec_type = AVMEDIA_TYPE_AUDIO;
  codec_->codec_id = old->codec_id;
  codec_->bits_per_coded_sample = old->bits_per_coded_sample;
  codec_->sample_rate = rate_hz;
  Av().av_channel_layout_default(&codec_->ch_layout, channels);
  return true;
}

}  // namespace loudmill::libav
