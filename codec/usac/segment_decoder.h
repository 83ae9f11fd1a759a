#ifndef CODEC_USAC_SEGMENT_DECODER_H_
#define CODEC_USAC_SEGMENT_DECODER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/notes.h"
#include "codec/drc/metadata.h"
#include "codec/drc/processor.h"
#include "codec/usac/config.h"
#include "codec/usac/extension_element.h"
#include "codec/usac/frame_decoder.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// A stretch of a stream with one configuration: decodes its frames, applies DRC
// to them, and finds its way back after damage.
class SegmentDecoder {
 public:
  // `request` may be null.
  static absl::StatusOr<std::unique_ptr<SegmentDecoder>> Create(
      Config config, const DrcRequest* request);

  // Each of the next three leaves one frame in output().

  // An error says why that frame is muted or inexact. `pre_roll` and `forecast`
  // are those of `access_unit`, and may be null.
  absl::Status Decode(std::span<const uint8_t> access_unit,
                      const PreRoll* pre_roll, Forecast* forecast,
                      ToolSet& tools);
  // Stands in for a frame that cannot be read.
  void Mute();
  // Plays out what is pending, as if a silent frame came next.
  void Flush();

  // Drops all memory of earlier frames, since some are missing.
  void Forget() { frames_.reset(); }
  // Whether the latest frame was decoded, so that the next can follow from it.
  bool is_running() const { return frames_.has_value() && started_; }

  const Config& config() const { return config_; }
  const std::optional<DrcMetadata>& metadata() const { return metadata_; }
  BlockBuffer& output() {
    return processor_ != nullptr ? processed_ : decoded_;
  }
  void AddTo(StreamNotes& notes) const;

 private:
  absl::Status Restart(std::span<const uint8_t> access_unit,
                       const PreRoll* pre_roll, ToolSet& tools);
  absl::Status DecodeFrame(std::span<const uint8_t> access_unit,
                           Forecast* forecast, ToolSet& tools);
  absl::Status Render(std::span<const uint8_t> drc_payload);

  Config config_;
  std::optional<DrcMetadata> metadata_;
  std::unique_ptr<drc::Processor> processor_;  // Null without DRC to apply.
  std::optional<FrameDecoder> frames_;         // Absent after damage.
  bool started_ = false;
  BlockBuffer decoded_;
  BlockBuffer processed_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_SEGMENT_DECODER_H_
