#include "container/flac/muxer.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "container/tags/fields.h"
#include "container/tags/xiph.h"

namespace loudmill::flac {
namespace {

constexpr size_t kStreamInfoAt = 8;
constexpr size_t kStreamInfoBytes = 34;

// The WAVE mask that each count of channels implies.
constexpr std::array<uint32_t, 9> kImpliedMasks = {
    0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f};

class FlacMuxer final : public Muxer {
 public:
  explicit FlacMuxer(ByteSink& sink) : sink_(sink) {}

  absl::Status Write(const Packet& packet) override {
    return sink_.Append(packet.bytes);
  }
  absl::Status Finish(const CodedStream& stream) override {
    return sink_.WriteAt(kStreamInfoAt, stream.config.bytes);
  }

 private:
  ByteSink& sink_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const CodedStream& stream,
                                                 tags::Metadata& metadata,
                                                 ByteSink& sink) {
  const CodecConfig& config = stream.config;
  if (config.bytes.size() != kStreamInfoBytes ||
      config.layout.size() >= kImpliedMasks.size())
    return absl::InvalidArgumentError("a FLAC file holds nothing but FLAC");
  if (const uint32_t mask = WaveMask(config.layout);
      mask != 0 && mask != kImpliedMasks[config.layout.size()]) {
    metadata.tags.push_back({.name = "the channel mask",
                             .key = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK",
                             .values = {absl::StrFormat("0x%04X", mask)}});
  }
  const std::string header =
      absl::StrCat("fLaC", tags::Big(kStreamInfoBytes, 4),
                   tags::TextOf(config.bytes), tags::TakeFlacBlocks(metadata));
  RETURN_IF_ERROR(sink.Append(tags::BytesOf(header)));
  return std::make_unique<FlacMuxer>(sink);
}

}  // namespace loudmill::flac
