// Our decoders pull their packets, and may ask for one in the middle of a
// block. A C caller pushes them. So the decoder runs as a coroutine, which
// pauses when it has a block or wants a unit that has not been sent.

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "audio/for_each_block.h"
#include "audio/status.h"
#include "codec/mpeg4/audio_specific_config.h"
#include "codec/mpeg4/describe.h"
#include "codec/open_decoder.h"
#include "include/binding/blocks.h"
#include "include/binding/boundary.h"
#include "include/binding/coroutine.h"
#include "media/read/listener.h"
#include "media/read/wave_ordered_source.h"

namespace loudmill::binding {
namespace {

class NoPackets final : public PacketSource {
 public:
  absl::StatusOr<std::optional<Packet>> Next() override { return std::nullopt; }
};

// Finds a configuration that cannot be decoded before any unit is sent.
absl::Status CheckConfig(const CodecConfig& config) {
  ASSIGN_OR_RETURN(const mpeg4::AudioSpecificConfig audio,
                   mpeg4::ParseAudioSpecificConfig(config.bytes));
  RETURN_IF_ERROR(mpeg4::CheckImplemented(audio));
  // Only these two have more to parse, and open without a first frame.
  if (audio.object_type != mpeg4::ObjectType::kUsac &&
      audio.object_type != mpeg4::ObjectType::kAls) {
    return absl::OkStatus();
  }
  NoPackets none;
  return OpenDecoder(config, none).status();
}

class PushedDecoder : public Handle, private PacketSource {
 public:
  ~PushedDecoder() override {
    is_closing_ = true;
    while (coroutine_.is_paused()) coroutine_.Resume();
  }

  absl::Status Open(std::span<const uint8_t> config,
                    const loudmill_decoder_options& options) {
    RETURN_IF_ERROR(CheckLimit(Limit::kHeaderBytes, config.size()));
    config_ = {.family = CodecFamily::kMpeg4,
               .bytes = {config.begin(), config.end()}};
    first_frame_ = options.first_frame;
    ASSIGN_OR_RETURN(const Listening listening,
                     ReadListening(options.listening));
    ASSIGN_OR_RETURN(listener_, Listener::Create(listening));
    return CheckConfig(config_);
  }

  absl::Status Send(std::span<const uint8_t> unit, bool after_loss) {
    if (has_ended_) {
      return absl::FailedPreconditionError("a unit was sent after the end");
    }
    RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, unit.size()));
    queue_.push_back({{unit.begin(), unit.end()}, after_loss});
    return absl::OkStatus();
  }

  void End() { has_ended_ = true; }

  absl::StatusOr<const loudmill_block*> Receive() {
    ready_ = {};
    coroutine_.Resume();
    RETURN_IF_ERROR(outcome_);
    return exporter_.Export(ready_);
  }

 private:
  struct Unit {
    std::vector<uint8_t> bytes;
    bool after_loss = false;
  };

  absl::Status CheckOpen() const {
    return is_closing_ ? absl::CancelledError() : absl::OkStatus();
  }

  absl::StatusOr<std::optional<Packet>> Next() override {
    while (queue_.empty() && !has_ended_ && !is_closing_) coroutine_.Pause();
    RETURN_IF_ERROR(CheckOpen());
    if (queue_.empty()) return std::nullopt;
    offset_bytes_ += current_.bytes.size();
    current_ = std::move(queue_.front());
    queue_.pop_front();
    return Packet{.bytes = current_.bytes,
                  .offset_bytes = offset_bytes_,
                  .damaged = current_.after_loss};
  }

  // The coroutine's body.
  absl::Status Decode() {
    ASSIGN_OR_RETURN(const auto decoder,
                     OpenDecoder(config_, *this,
                                 {.drc = listener_->drc_request(),
                                  .first_frame = first_frame_}));
    WaveOrderedSource ordered(*decoder, decoder->format());
    AudioFormat format = ordered.format();
    ASSIGN_OR_RETURN(
        BlockSource* const presented,
        listener_->Present(ordered, decoder->drc_metadata() != nullptr,
                           decoder->notes(), format));
    double seconds = static_cast<double>(first_frame_) / format.sample_rate_hz;
    return ForEachBlock(*presented, [&](const AudioBlock& block) {
      ready_ = block;
      ready_.set_seconds(seconds);
      seconds += block.duration_seconds();
      coroutine_.Pause();
      return CheckOpen();
    });
  }

  CodecConfig config_;
  uint64_t first_frame_ = 0;
  std::unique_ptr<Listener> listener_;
  std::deque<Unit> queue_;
  Unit current_;
  uint64_t offset_bytes_ = 0;
  bool has_ended_ = false;
  bool is_closing_ = false;
  AudioBlock ready_;
  BlockExporter exporter_;
  absl::Status outcome_;
  Coroutine coroutine_{
      [this] { outcome_ = Caught([this] { return Decode(); }); }};
};

}  // namespace
}  // namespace loudmill::binding

struct loudmill_decoder final : loudmill::binding::PushedDecoder {};

using loudmill::binding::Guarded;
using loudmill::binding::ReadStruct;
using loudmill::binding::Require;
using loudmill::binding::RequireOutput;

loudmill_error* loudmill_decoder_open(const uint8_t* config, size_t config_size,
                                      const loudmill_decoder_options* options,
                                      loudmill_decoder** decoder) {
  return Guarded([&]() -> absl::Status {
    RETURN_IF_ERROR(RequireOutput(decoder, "decoder"));
    RETURN_IF_ERROR(Require(config, "config"));
    ASSIGN_OR_RETURN(const auto asked, ReadStruct(options));
    auto made = std::make_unique<loudmill_decoder>();
    RETURN_IF_ERROR(made->SetLimits(asked.limits, asked.limit_count));
    RETURN_IF_ERROR(made->Advance([&] {
      return made->Open({config, config_size}, asked);
    }));
    *decoder = made.release();
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_decoder_send(loudmill_decoder* decoder,
                                      const uint8_t* unit, size_t size,
                                      bool after_loss) {
  return Guarded([&] {
    RETURN_IF_ERROR(Require(decoder, "decoder"));
    return decoder->Advance([&] {
      if (size != 0) RETURN_IF_ERROR(Require(unit, "unit"));
      return decoder->Send({unit, size}, after_loss);
    });
  });
}

loudmill_error* loudmill_decoder_end(loudmill_decoder* decoder) {
  return Guarded([&] {
    RETURN_IF_ERROR(Require(decoder, "decoder"));
    decoder->End();
    return absl::OkStatus();
  });
}

loudmill_error* loudmill_decoder_receive(loudmill_decoder* decoder,
                                         const loudmill_block** block) {
  return Guarded([&] {
    RETURN_IF_ERROR(RequireOutput(block, "block"));
    RETURN_IF_ERROR(Require(decoder, "decoder"));
    return decoder->Advance([&]() -> absl::Status {
      ASSIGN_OR_RETURN(*block, decoder->Receive());
      return absl::OkStatus();
    });
  });
}

void loudmill_decoder_close(loudmill_decoder* decoder) { delete decoder; }
