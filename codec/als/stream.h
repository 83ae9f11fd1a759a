#ifndef CODEC_ALS_STREAM_H_
#define CODEC_ALS_STREAM_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/als/byte_run.h"
#include "codec/als/config.h"
#include "codec/als/dialect_trial.h"
#include "codec/als/frame_decoder.h"
#include "codec/als/frame_pipeline.h"
#include "codec/als/parallel_units.h"
#include "codec/als/samples.h"
#include "codec/decoder.h"

namespace loudmill::als {

// The frames under one configuration, as blocks.
class Stream final : public BlockSource {
 public:
  // `input` and what `options` points to must outlive it.
  static absl::StatusOr<std::unique_ptr<Stream>> Open(
      Config config, ChannelLayout layout, ByteRun& input,
      const DecoderOptions& options);

  absl::StatusOr<AudioBlock> Next() override;

  const Config& config() const { return config_; }
  const AudioFormat& format() const { return output_.format(); }

  // Why the samples might be wrong with no error to show for it.
  std::vector<std::string> warnings() const;

 private:
  Stream(Config config, ChannelLayout layout, ByteRun& input,
         const DecoderOptions& options);

  bool AtEnd();
  // These give the samples before a fault, and leave it in `fault_`.
  AudioBlock DecodeBlock();
  AudioBlock CheckCrc(const AudioBlock& block);
  absl::Status DecodeFrame(size_t output_frame);
  void AllowThreads();
  absl::Status Locate(const absl::Status& status,
                      uint64_t file_offset_bytes) const;

  const Config config_;
  ByteRun& input_;
  uint64_t position_;  // In samples for each channel.
  std::unique_ptr<FrameDecoder> frames_;
  BlockBuffer output_;
  IdleThreads* idle_threads_;
  std::optional<SampleCrc> crc_;       // Absent if it cannot be checked.
  std::optional<DialectTrial> trial_;  // Until it has decided.
  bool guessed_dialect_ = false;
  // Held back until the good frames are out, so that how much audio precedes
  // it does not depend on threads.
  absl::Status fault_;
  std::optional<ParallelUnits> parallel_;
  std::optional<FramePipeline> pipeline_;  // Last, as it uses the others.
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_STREAM_H_
