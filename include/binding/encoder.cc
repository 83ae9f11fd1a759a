// Our encoders pull their blocks, and a C caller pushes them. So, like the
// decoder, the encoder runs as a coroutine.

#include <algorithm>
#include <cmath>
#include <deque>
#include <memory>
#include <optional>

#include "audio/status.h"
#include "codec/drc/writer.h"
#include "codec/usac/encoder/encoder.h"
#include "include/binding/blocks.h"
#include "include/binding/boundary.h"
#include "include/binding/coroutine.h"

namespace loudmill::binding {
namespace {

std::optional<double> IfFinite(double value) {
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

class PushedEncoder : public Handle, private BlockSource {
 public:
  ~PushedEncoder() override {
    is_closing_ = true;
    while (coroutine_.is_paused()) coroutine_.Resume();
  }

  absl::Status Open(const loudmill_encoder_options& options) {
    RETURN_IF_ERROR(CheckLimit(Limit::kChannels, options.channel_count));
    format_ = {options.sample_rate_hz, AssumedLayout(options.channel_count)};
    for (size_t i = 0;
         options.positions != nullptr && i < options.channel_count; ++i) {
      format_.layout[i] = ChannelFromCode(options.positions[i]);
    }
    EncoderOptions coding = {.codec = "usac",
                             .format = format_,
                             .bits_per_second = options.bits_per_second};
    if (const loudmill_loudness* measured = options.loudness) {
      const DeclaredLoudness values = {
          .programme_lufs = IfFinite(measured->integrated_lufs),
          .true_peak_dbtp = IfFinite(measured->true_peak_dbtp),
          .sample_peak_dbfs = IfFinite(measured->sample_peak_dbfs)};
      coding.usac.loudness_info = drc::WriteLoudnessInfoSet({&values, 1});
    }
    if (options.stream_id != 0) coding.usac.stream_id = options.stream_id;
    ASSIGN_OR_RETURN(encoder_, usac::OpenEncoder(coding, *this));
    return absl::OkStatus();
  }

  const std::vector<uint8_t>& config() const {
    return encoder_->stream().config.bytes;
  }

  absl::Status Send(const loudmill_block& given) {
    if (has_ended_)
      return absl::FailedPreconditionError("a block was sent after the end");
    ASSIGN_OR_RETURN(const AudioBlock block, importer_.Import(given));
    if (block.empty()) return absl::OkStatus();
    if (block.format->sample_rate_hz != format_.sample_rate_hz ||
        block.channel_count() != format_.channel_count() ||
        (given.positions != nullptr &&
         block.format->layout != format_.layout)) {
      return absl::InvalidArgumentError(
          "the block's rate or channels are not the encoder's");
    }
    BlockBuffer& copy = queue_.emplace_back(format_, block.frames);
    for (size_t i = 0; i < block.channel_count(); ++i)
      std::ranges::copy(block.channel(i), copy.channel(i).begin());
    return absl::OkStatus();
  }

  void End() { has_ended_ = true; }

  absl::StatusOr<const loudmill_unit*> Receive() {
    unit_ = {};
    coroutine_.Resume();
    RETURN_IF_ERROR(outcome_);
    return unit_.bytes != nullptr ? &unit_ : nullptr;
  }

 private:
  absl::StatusOr<AudioBlock> Next() override {
    while (queue_.empty() && !has_ended_ && !is_closing_) coroutine_.Pause();
    if (is_closing_) return absl::CancelledError();
    if (queue_.empty()) return AudioBlock();
    current_ = std::move(queue_.front());
    queue_.pop_front();
    return current_.View(current_.capacity_frames());
  }

  // The coroutine's body.
  absl::Status Encode() {
    while (!is_closing_) {
      ASSIGN_OR_RETURN(const std::optional<Packet> packet, encoder_->Next());
      if (!packet) break;
      unit_ = {packet->bytes.data(), packet->bytes.size(),
               static_cast<uint32_t>(packet->time->duration_ticks),
               packet->is_sync};
      coroutine_.Pause();
    }
    return absl::OkStatus();
  }

  AudioFormat format_;
  BlockImporter importer_;
  std::deque<BlockBuffer> queue_;
  BlockBuffer current_;
  std::unique_ptr<Encoder> encoder_;
  bool has_ended_ = false;
  bool is_closing_ = false;
  loudmill_unit unit_ = {};
  absl::Status outcome_;
  Coroutine coroutine_{
      [this] { outcome_ = Caught([this] { return Encode(); }); }};
};

}  // namespace
}  // namespace loudmill::binding

struct loudmill_encoder final : loudmill::binding::PushedEncoder {};

using loudmill::binding::Guarded;
using loudmill::binding::ReadStruct;
using loudmill::binding::Require;
using loudmill::binding::RequireOutput;

loudmill_error* loudmill_encoder_open(const loudmill_encoder_options* options,
                                      loudmill_encoder** encoder) {
  return Guarded([&]() -> absl::Status {
    RETURN_IF_ERROR(RequireOutput(encoder, "encoder"));
    RETURN_IF_ERROR(Require(options, "options"));
    ASSIGN_OR_RETURN(const auto asked, ReadStruct(options));
    auto made = std::make_unique<loudmill_encoder>();
    RETURN_IF_ERROR(made->Open(asked));
    *encoder = made.release();
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_encoder_config(loudmill_encoder* encoder,
                                        const uint8_t** config, size_t* size) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(config, "config"));
    RETURN_IF_ERROR(Require(size, "size"));
    RETURN_IF_ERROR(Require(encoder, "encoder"));
    *config = encoder->config().data();
    *size = encoder->config().size();
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_encoder_send(loudmill_encoder* encoder,
                                      const loudmill_block* block) {
  return Guarded([&] {
    RETURN_IF_ERROR(Require(encoder, "encoder"));
    return encoder->Advance([&]() -> absl::Status {
      RETURN_IF_ERROR(Require(block, "block"));
      ASSIGN_OR_RETURN(const auto given, ReadStruct(block));
      return encoder->Send(given);
    });
  });
}

loudmill_error* loudmill_encoder_end(loudmill_encoder* encoder) {
  return Guarded([&] {
    RETURN_IF_ERROR(Require(encoder, "encoder"));
    encoder->End();
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_encoder_receive(loudmill_encoder* encoder,
                                         const loudmill_unit** unit) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(unit, "unit"));
    RETURN_IF_ERROR(Require(encoder, "encoder"));
    return encoder->Advance([&]() -> absl::Status {
      ASSIGN_OR_RETURN(*unit, encoder->Receive());
      return absl::OkStatus();
    });
  });
}

void loudmill_encoder_close(loudmill_encoder* encoder) { delete encoder; }
