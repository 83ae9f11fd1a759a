#include "container/wav/muxer.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "audio/status.h"
#include "container/tags/chunks.h"
#include "container/tags/fields.h"
#include "container/wav/header_writer.h"

namespace loudmill::wav {
namespace {

class WaveMuxer final : public Muxer {
 public:
  // Channel i of a packet is stored as channel `places[i]`, if there are any.
  WaveMuxer(OutputFormat format, std::vector<size_t> places, ByteSink& sink)
      : format_(std::move(format)), places_(std::move(places)), sink_(sink) {}

  absl::Status Write(const Packet& packet) override {
    data_bytes_ += packet.bytes.size();
    if (places_.empty()) return sink_.Append(packet.bytes);
    const size_t sample_bytes = pcm::SampleBytes(format_.sample_format);
    std::vector<uint8_t> bytes(packet.bytes.size());
    for (size_t frame = 0; frame < bytes.size();
         frame += sample_bytes * places_.size()) {
      for (size_t i = 0; i < places_.size(); ++i) {
        std::copy_n(&packet.bytes[frame + i * sample_bytes], sample_bytes,
                    &bytes[frame + places_[i] * sample_bytes]);
      }
    }
    return sink_.Append(bytes);
  }

  absl::Status Finish(const CodedStream& /*stream*/) override {
    RETURN_IF_ERROR(sink_.Append(MakeTrailer(data_bytes_)));
    RETURN_IF_ERROR(sink_.Append(tags::BytesOf(format_.chunks_after)));
    return sink_.WriteAt(0, MakeHeader(format_, data_bytes_));
  }

 private:
  OutputFormat format_;
  std::vector<size_t> places_;
  ByteSink& sink_;
  uint64_t data_bytes_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink) {
  const CodecConfig& config = stream.config;
  if (config.family != CodecFamily::kPcm || config.pcm.is_big_endian)
    return absl::UnimplementedError(
        "writing WAVE other than little-endian PCM");
  OutputFormat format = {
      .sample_format =
          pcm::ExactFormat(config.pcm.is_float ? 0 : config.pcm.container_bits),
      .sample_rate_hz = config.sample_rate_hz,
      .layout = config.layout,
      .is_always_rf64 = options.container == Container::kRf64};
  // ADM names each channel by its place in the file, so that must stay.
  std::vector<size_t> places;
  const std::vector<size_t>& order = options.origin.channel_order;
  if (order.size() == config.layout.size() && !std::ranges::is_sorted(order) &&
      std::ranges::any_of(metadata.tags, [](const tags::Tag& tag) {
        return tag.scheme == tags::Scheme::kRiffChunk &&
               absl::StartsWith(tag.bytes, "chna");
      })) {
    places = order;
    std::ranges::fill(format.layout, Channel::kUnknown);
  }
  tags::WaveChunks chunks = tags::TakeWaveChunks(
      metadata, options.container == Container::kBwf,
      options.origin.keeps_level && options.origin.keeps_timeline);
  format.chunks_before = std::move(chunks.before_audio);
  format.chunks_after = std::move(chunks.after_audio);
  RETURN_IF_ERROR(sink.Append(MakeHeader(format, std::nullopt)));
  return std::make_unique<WaveMuxer>(std::move(format), std::move(places),
                                     sink);
}

}  // namespace loudmill::wav
