#include "codec/usac/scout.h"

#include <memory>
#include <optional>
#include <utility>

#include "audio/bit_reader.h"
#include "codec/usac/frame_decoder.h"

namespace loudmill::usac {
namespace {

// Forecasts take 5 KiB for each channel of each packet that is read ahead.
constexpr size_t kMostChannels = 8;
// Starting anew costs several frames' time, and speech stops the scout often.
constexpr int kRestingFrames = 32;

class Scout {
 public:
  explicit Scout(Config config) : config_(std::move(config)) {}

  void Read(std::span<const uint8_t> access_unit, Forecast& forecast) {
    if (!parser_) {
      if (frames_to_rest_ > 0) --frames_to_rest_;
      const bool is_independent = BitReader(access_unit).ReadFlag();
      if (frames_to_rest_ > 0 || !is_independent) return;
      frames_to_rest_ = kRestingFrames;
      absl::StatusOr<FrameDecoder> parser = FrameDecoder::Create(config_);
      if (!parser.ok()) return;
      parser_ = *std::move(parser);
    }
    ToolSet unused;
    if (!parser_->Decode(access_unit, &forecast, unused).ok()) parser_.reset();
  }

 private:
  Config config_;
  std::optional<FrameDecoder> parser_;
  int frames_to_rest_ = 0;
};

class ScoutedFrame final : public Unpacker {
 public:
  explicit ScoutedFrame(std::shared_ptr<Scout> scout)
      : scout_(std::move(scout)) {}

  bool needs_order() const override { return true; }
  void Unpack(std::span<const uint8_t> bytes) override {
    forecast_.Begin();
    scout_->Read(bytes, forecast_);
    forecast_.End();
  }

  Forecast& forecast() { return forecast_; }

 private:
  std::shared_ptr<Scout> scout_;
  Forecast forecast_;
};

}  // namespace

UnpackerMaker ScoutFor(Config config) {
  if (config.layout.size() > kMostChannels) return {};
  return [scout = std::make_shared<Scout>(std::move(config))] {
    return std::make_unique<ScoutedFrame>(scout);
  };
}

Forecast* ForecastOf(const Packet& packet) {
  auto* const frame = dynamic_cast<ScoutedFrame*>(packet.unpacked);
  return frame != nullptr ? &frame->forecast() : nullptr;
}

}  // namespace loudmill::usac
