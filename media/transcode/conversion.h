#ifndef MEDIA_TRANSCODE_CONVERSION_H_
#define MEDIA_TRANSCODE_CONVERSION_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/measurement.h"
#include "analysis/meter.h"
#include "codec/encoder.h"
#include "container/muxer.h"
#include "media/job_context.h"
#include "media/level/level_search.h"
#include "media/read/programme.h"
#include "media/transcode/options.h"
#include "media/transcode/output_format.h"

namespace loudmill {

// One input on its way to one output. Each step reads the input afresh, so
// nothing grows with its length.
class Conversion {
 public:
  // Measures the input, as `goal` needs it if there is one. `context` must keep
  // uploads; it, `options` and `file` must outlive the result.
  static absl::StatusOr<std::unique_ptr<Conversion>> Start(
      const TranscodeOptions& options, const FileToTranscode& file,
      const std::optional<Profile>& goal, JobContext& context);

  const MediaInput& input() const { return file_.input; }
  const Measurement& before() const { return before_; }
  const Measurement& after() const { return after_; }
  // Empty unless the leveller may act, and unless a codec may overshoot.
  const LevelLog& input_log() const { return input_log_; }
  const LevelLog& output_log() const { return output_log_; }

  // What the output would measure at `level` if the codec changed nothing.
  absl::StatusOr<Measurement> Rehearse(const Level& level);

  // Writes the output, in place of any earlier one, and measures it into
  // after(). `expected_lufs` is for dialnorm.
  absl::Status Encode(const Level& level, std::optional<double> expected_lufs);

  // Adds the loudness metadata to the latest output. The result has all but the
  // gain.
  absl::StatusOr<TranscodedFile> Finish();

  absl::Status Commit();

 private:
  class Signal;

  Conversion(const TranscodeOptions& options, const FileToTranscode& file,
             JobContext& context);

  absl::StatusOr<std::unique_ptr<Signal>> OpenSignal(const Level& level,
                                                     const char* stage);
  absl::StatusOr<std::unique_ptr<Programme>> OpenProgramme();
  absl::Status Probe();
  // `log` may be null.
  absl::StatusOr<Measurement> Measure(BlockSource& source, AudioTally& tally,
                                      LevelLog* log) const;
  absl::Status MeasureInput();
  absl::Status Mux(Encoder& encoder, const OriginFile& origin);
  absl::Status WriteUsac(BlockSource& audio, const OriginFile& origin,
                         const std::string& language);
  int Dialnorm(std::optional<double> expected_lufs);
  absl::Status MeasureOutput();
  absl::Status AddLoudnessMetadata();
  absl::StatusOr<std::unique_ptr<JobOutput>> NewOutput();

  const TranscodeOptions& options_;
  const FileToTranscode& file_;
  OutputFormat format_;
  MeterOptions metering_;
  JobContext& context_;

  AudioFormat source_format_;
  AudioFormat output_format_;
  uint64_t frames_ = 0;  // At the output's rate.
  OriginFile origin_;
  Timeline timeline_;
  bool has_bext_loudness_ = false;
  std::vector<uint8_t> first_packet_;  // Of AC-3 or E-AC-3.
  Measurement before_;
  LevelLog input_log_;
  std::vector<std::string> input_warnings_;

  // Of the latest encoding.
  std::unique_ptr<JobOutput> output_;
  std::vector<std::unique_ptr<JobOutput>> ladder_files_;
  JobOutput* measured_output_ = nullptr;
  std::vector<LoudnessFigures> signals_;  // After each DRC set too.
  std::vector<uint32_t> sync_samples_;    // If not all are.
  size_t audio_index_ = 0;
  uint32_t track_id_ = 0;
  Measurement after_;
  LevelLog output_log_;
  std::vector<std::string> output_warnings_;
  TranscodedFile result_;
};

}  // namespace loudmill

#endif  // MEDIA_TRANSCODE_CONVERSION_H_
