// USAC that states its own loudness. The audio is encoded into a scratch file,
// decoded and measured, and each frame gets its metadata as it is read back.

#ifndef MEDIA_ENCODE_USAC_STREAM_H_
#define MEDIA_ENCODE_USAC_STREAM_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/measurement.h"
#include "audio/block.h"
#include "codec/encoder.h"
#include "codec/usac/encoder/playout.h"
#include "media/encode/drc_sets.h"
#include "media/job_context.h"

namespace loudmill {

struct UsacOptions {
  AudioFormat format = {};
  // One stream for each; 0 leaves the choice to the encoder.
  std::vector<int64_t> bits_per_second = {0};
  bool adds_drc = false;
  bool measures_dialogue = false;  // Which is then stated as the anchor.
};

class UsacStream final : public Encoder {
 public:
  // Reads `audio` once, whatever the number of streams. `context` must outlive
  // them.
  static absl::StatusOr<std::vector<std::unique_ptr<UsacStream>>> Encode(
      const UsacOptions& options, BlockSource& audio, JobContext& context);

  absl::StatusOr<std::optional<Packet>> Next() override;
  const CodedStream& stream() const override { return stream_; }
  std::vector<std::string> warnings() const override { return warnings_; }

  uint64_t frames() const { return frames_; }
  const Measurement& measurement() const { return measurement_; }
  // As decoded: the plain signal, and then that after each DRC set.
  const std::vector<LoudnessFigures>& signals() const { return signals_; }
  // The numbers of the playout frames, counted from 1.
  const std::vector<uint32_t>& sync_samples() const { return sync_samples_; }

 private:
  UsacStream(EncoderOptions coding, JobContext& context);

  absl::Status Store(const Packet& packet);
  absl::Status Flush();
  // Starts reading afresh, with `signals_` as the stream's loudness.
  absl::Status Rewind();
  absl::StatusOr<Measurement> Measure(int drc_set_id,
                                      const MeterOptions& options);
  absl::Status AddMetadata(bool measures_dialogue);

  EncoderOptions coding_;
  JobContext& context_;
  CodedStream stream_;
  std::vector<std::string> warnings_;

  std::unique_ptr<ScratchFile> file_;
  std::vector<uint8_t> buffer_;  // Not yet written; later, the latest packet.
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> sync_samples_;
  uint64_t frames_ = 0;

  Measurement measurement_;
  std::vector<LoudnessFigures> signals_;
  std::optional<DrcSets> drc_;

  std::unique_ptr<ByteSource> reader_;
  usac::encoding::Restamper restamper_;
  size_t next_ = 0;
  uint64_t next_offset_ = 0;
};

// OpenEncoder(), but a USAC stream states its measured loudness.
absl::StatusOr<std::unique_ptr<Encoder>> OpenMeasuredEncoder(
    const EncoderOptions& options, bool adds_drc, BlockSource& audio,
    JobContext& context);

}  // namespace loudmill

#endif  // MEDIA_ENCODE_USAC_STREAM_H_
