#include "codec/als/decoder.h"

#include <array>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/notes.h"
#include "audio/status.h"
#include "codec/als/byte_run.h"
#include "codec/als/channel_positions.h"
#include "codec/als/config.h"
#include "codec/als/stream.h"

namespace loudmill::als {
namespace {

// The properties of a stream, and the tools that it may use.
StreamNotes Describe(const Config& config);

StreamNotes Describe(const Config& config) {
  StreamNotes notes;
  notes.properties = {
      {"sample_format",
       absl::StrCat(config.is_float ? "f" : "s", config.sample_bits)},
      {"frame_length", absl::StrCat(config.frame_length)},
      {"max_order", absl::StrCat(config.max_order)},
  };
  if (config.frames_per_unit != 0) {
    notes.properties.push_back(
        {"random_access_interval", absl::StrCat(config.unit_length())});
  }
  const auto tools = std::to_array<std::pair<bool, const char*>>({
      {!config.bgmc, "Rice codes"},
      {config.bgmc, "BGMC"},
      {config.adaptive_order, "adaptive order"},
      {config.block_switching != 0, "block switching"},
      {config.joint_stereo, "joint stereo"},
      {config.multi_channel, "multi-channel coding"},
      {config.long_term_prediction, "long-term prediction"},
      {config.rls_lms, "RLS-LMS"},
      {config.is_float, "floating point"},
      {!config.original_channel.empty(), "channel sorting"},
      {config.frames_per_unit != 0, "random access"},
      {config.crc.has_value(), "CRC"},
  });
  for (const auto& [is_on, name] : tools) {
    if (is_on) notes.tools.emplace_back(name);
  }
  return notes;
}

// What the container says of the length, at the stream's own rate.
std::optional<uint64_t> ContainerLength(const CodecConfig& track,
                                        uint32_t sample_rate_hz) {
  if (!track.frames || track.sample_rate_hz == 0) return std::nullopt;
  return static_cast<uint64_t>(static_cast<__uint128_t>(*track.frames) *
                               sample_rate_hz / track.sample_rate_hz);
}

// A track is one stream, or several if its configuration changes.
class AlsDecoder final : public Decoder {
 public:
  AlsDecoder(PacketSource& packets, const DecoderOptions& options)
      : input_(packets), options_(options) {}

  absl::Status Configure(const CodecConfig& track) {
    ASSIGN_OR_RETURN(Config config, ParseMpeg4Config(track.bytes));
    if (!config.length && !has_begun_) {
      config.length = ContainerLength(track, config.sample_rate_hz);
    }
    ChannelLayout layout = ChooseLayout(config, track);
    ASSIGN_OR_RETURN(stream_, Stream::Open(std::move(config), std::move(layout),
                                           input_, options_));
    return absl::OkStatus();
  }

  std::string codec_name() const override { return "als"; }
  const AudioFormat& format() const override { return stream_->format(); }
  bool is_behind() const override { return true; }  // It reads ahead.

  StreamNotes notes() const override {
    StreamNotes notes = Describe(stream_->config());
    notes.warnings = stream_->warnings();
    if (has_assumed_layout_) {
      notes.warnings.emplace_back(
          "the file states no channel positions; assuming the usual ones for "
          "its number of channels");
    }
    if (spare_bytes_ != 0) {
      notes.warnings.push_back(absl::StrCat(
          spare_bytes_, " bytes after the last ALS frame were ignored"));
    }
    return notes;
  }

  absl::StatusOr<AudioBlock> Next() override {
    if (!has_begun_) {
      // The very first packet may bring a configuration of its own.
      input_.Fill(1);
      if (input_.window().empty() && input_.has_next_run()) {
        RETURN_IF_ERROR(Configure(input_.StartNextRun()));
      }
      has_begun_ = true;
    }
    for (;;) {
      ASSIGN_OR_RETURN(const AudioBlock block, stream_->Next());
      if (!block.empty()) return block;
      RETURN_IF_ERROR(SkipToEndOfRun());
      if (!input_.has_next_run()) return block;
      options_.first_frame = 0;
      RETURN_IF_ERROR(Configure(input_.StartNextRun()));
    }
  }

 private:
  ChannelLayout ChooseLayout(const Config& config, const CodecConfig& track) {
    if (std::optional<ChannelLayout> stated = StatedLayout(config)) {
      return *std::move(stated);
    }
    if (track.layout.size() == config.channel_count) return track.layout;
    has_assumed_layout_ |= config.channel_count > 2;
    return AssumedLayout(config.channel_count);
  }

  absl::Status SkipToEndOfRun() {
    for (input_.Fill(1); !input_.window().empty(); input_.Fill(1 << 16)) {
      spare_bytes_ += input_.window().size();
      input_.Consume(input_.window().size());
    }
    return input_.fault();
  }

  ByteRun input_;
  DecoderOptions options_;
  std::unique_ptr<Stream> stream_;
  bool has_begun_ = false;
  bool has_assumed_layout_ = false;
  uint64_t spare_bytes_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> OpenDecoder(
    const CodecConfig& config, PacketSource& packets,
    const DecoderOptions& options) {
  auto decoder = std::make_unique<AlsDecoder>(packets, options);
  RETURN_IF_ERROR(decoder->Configure(config));
  return decoder;
}

}  // namespace loudmill::als
