#include "media/read/raw_pcm_source.h"

#include <algorithm>
#include <optional>
#include <span>
#include <string>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/pcm/deinterleave.h"

namespace loudmill {
namespace {

constexpr uint32_t kPiecesPerSecond = 50;
constexpr uint32_t kMostPieceFrames = 960;

PcmEncoding EncodingOf(pcm::SampleFormat format) {
  const int bits = 8 * static_cast<int>(pcm::SampleBytes(format));
  return {.container_bits = bits,
          .valid_bits = bits,
          .is_float = format == pcm::SampleFormat::kF32,
          .is_unsigned = format == pcm::SampleFormat::kU8};
}

absl::StatusOr<ChannelLayout> LayoutOf(const RawPcm& description) {
  const size_t named = description.channels.size();
  const size_t count = std::max<size_t>(description.channel_count, named);
  RETURN_IF_ERROR(CheckLimit(Limit::kChannels, count));
  if (named == 0) return AssumedLayout(count);
  if (description.channel_count != 0 && description.channel_count != named) {
    return absl::InvalidArgumentError(
        absl::StrCat(named, " positions are named for ",
                     description.channel_count, " channels"));
  }
  ChannelLayout layout;
  for (const std::string& name : description.channels) {
    const std::optional<Channel> channel = ChannelFromName(name);
    if (!channel) {
      return absl::InvalidArgumentError(
          absl::StrCat("'", name, "' is not a loudspeaker position"));
    }
    layout.push_back(*channel);
  }
  return layout;
}

}  // namespace

absl::StatusOr<std::unique_ptr<RawPcmSource>> RawPcmSource::Open(
    const RawPcm& description, ByteSource& bytes) {
  const PcmEncoding encoding = EncodingOf(description.sample_format);
  AudioFormat format = {description.sample_rate_hz,
                        {},
                        encoding.is_float ? 0 : encoding.valid_bits};
  ASSIGN_OR_RETURN(format.layout, LayoutOf(description));
  if (format.sample_rate_hz == 0 || format.layout.empty()) {
    return absl::InvalidArgumentError(
        "bare samples need a sample rate and a number of channels");
  }
  return std::unique_ptr<RawPcmSource>(
      new RawPcmSource(bytes, encoding, format));
}

RawPcmSource::RawPcmSource(ByteSource& bytes, const PcmEncoding& encoding,
                           const AudioFormat& format)
    : bytes_(bytes),
      encoding_(encoding),
      frame_bytes_(format.channel_count() * encoding.container_bits / 8),
      buffer_(format, std::clamp(format.sample_rate_hz / kPiecesPerSecond, 1U,
                                 kMostPieceFrames)),
      piece_(buffer_.capacity_frames() * frame_bytes_) {}

absl::StatusOr<AudioBlock> RawPcmSource::Next() {
  ASSIGN_OR_RETURN(const size_t count, bytes_.ReadAt(offset_, piece_));
  const uint64_t first_frame = offset_ / frame_bytes_;
  offset_ += count;
  bytes_.ReleaseBefore(offset_);
  const size_t frames = count / frame_bytes_;
  pcm::Deinterleave(std::span(piece_).first(frames * frame_bytes_), encoding_,
                    buffer_);
  AudioBlock block = buffer_.View(frames);
  block.set_seconds(static_cast<double>(first_frame) /
                    buffer_.format().sample_rate_hz);
  return block;
}

}  // namespace loudmill
