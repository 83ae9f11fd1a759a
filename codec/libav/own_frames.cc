#include "codec/libav/own_frames.h"

#include <array>
#include <bit>

#include "codec/flac/frame.h"

namespace loudmill::libav {
namespace {

// By acmod.
constexpr std::array<uint64_t, 8> kAc3Masks = {
    AV_CH_LAYOUT_STEREO,   AV_CH_LAYOUT_MONO,   AV_CH_LAYOUT_STEREO,
    AV_CH_LAYOUT_SURROUND, AV_CH_LAYOUT_2_1,    AV_CH_LAYOUT_4POINT0,
    AV_CH_LAYOUT_2_2,      AV_CH_LAYOUT_5POINT0};

// `context` has the stream's header. It deals with a frame that differs from
// it.
std::optional<OwnFrames::Decoded> FinishFlac(const flac::Frame& frame,
                                             const AVCodecContext& context) {
  const AudioBlock block = frame.audio();
  const AudioFormat& format = *block.format;
  if (block.empty() || format.integer_bits != context.bits_per_raw_sample ||
      std::cmp_not_equal(format.channel_count(),
                         context.ch_layout.nb_channels) ||
      (format.sample_rate_hz != 0 &&
       std::cmp_not_equal(format.sample_rate_hz, context.sample_rate))) {
    return std::nullopt;
  }
  return {{block, context.ch_layout, context.sample_rate, format.integer_bits}};
}

}  // namespace

UnpackerMaker OwnFrames::UnpackersFor(AVCodecID id) {
  if (id == AV_CODEC_ID_FLAC) return std::make_unique<flac::Frame>;
  if (id == AV_CODEC_ID_AC3) return std::make_unique<ac3::Frame>;
  return {};
}

OwnFrames::OwnFrames(AVCodecID id) : id_(id) {
  if (const UnpackerMaker make = UnpackersFor(id)) spare_ = make();
}

std::optional<OwnFrames::Decoded> OwnFrames::Decode(
    const Packet& packet, const AVCodecContext& context) {
  if (spare_ == nullptr) return std::nullopt;
  Unpacker* unpacked = packet.unpacked;
  if (unpacked == nullptr) {
    unpacked = spare_.get();
    unpacked->Unpack(packet.bytes);
  }
  if (auto* const frame = dynamic_cast<ac3::Frame*>(unpacked))
    return FinishAc3(*frame, packet);
  const auto* const frame = dynamic_cast<flac::Frame*>(unpacked);
  return frame != nullptr ? FinishFlac(*frame, context) : std::nullopt;
}

std::optional<OwnFrames::Decoded> OwnFrames::FinishAc3(ac3::Frame& frame,
                                                       const Packet& packet) {
  const std::optional<ac3::Syncframe>& header = frame.header();
  if (!header) {
    overlap_mask_ = 0;
    return std::nullopt;
  }
  const uint64_t mask =
      kAc3Masks[header->acmod] | (header->has_lfe ? AV_CH_LOW_FREQUENCY : 0);
  if (std::exchange(overlap_mask_, mask) != mask) overlap_ = {};
  frame_before_.assign(packet.bytes.begin(), packet.bytes.end());
  AVChannelLayout layout = {};
  layout.order = AV_CHANNEL_ORDER_NATIVE;
  layout.nb_channels = std::popcount(mask);
  layout.u.mask = mask;
  return {{frame.Finish(overlap_), layout,
           static_cast<int>(header->sample_rate_hz), 0}};
}

void OwnFrames::NoteForeignFrame() {
  if (id_ == AV_CODEC_ID_AC3) spare_.reset();
}

}  // namespace loudmill::libav
