#ifndef SERVICE_JOBS_TRANSCODE_CONVERSION_H_
#define SERVICE_JOBS_TRANSCODE_CONVERSION_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/measurement.h"
#include "media/job_context.h"
#include "proto/transcode.pb.h"
#include "service/jobs/transcode/level_search.h"
#include "service/jobs/transcode/output_format.h"

namespace loudmill {

// One input on its way to one output. Each step reads the input afresh, so
// nothing grows with its length.
class Conversion {
 public:
  // Measures the input. `context` must keep uploads; it, `request` and `file`
  // must outlive the result.
  static absl::StatusOr<std::unique_ptr<Conversion>> Start(
      const v1::TranscodeRequest& request,
      const v1::TranscodeRequest::File& file, bool measures_dialogue,
      JobContext& context);

  const v1::Media& media() const { return file_.media(); }
  const Measurement& before() const { return before_; }
  const Measurement& after() const { return after_; }

  // What the output would measure at `level` if the codec changed nothing.
  absl::StatusOr<Measurement> Rehearse(const Level& level);

  // Writes the output, in place of any earlier one, and measures it into
  // after(). `expected_lufs` is for dialnorm.
  absl::Status Encode(const Level& level, std::optional<double> expected_lufs);

  // Adds the loudness metadata to the latest output. `result` gets all but the
  // gain.
  absl::Status Finish(v1::TranscodedFile& result);

  absl::Status Commit() { return output_->Commit(); }

 private:
  class Signal;

  Conversion(const v1::TranscodeRequest& request,
             const v1::TranscodeRequest::File& file, OutputFormat format,
             bool measures_dialogue, JobContext& context);

  absl::StatusOr<std::unique_ptr<Signal>> OpenSignal(const Level& level,
                                                     const char* stage);
  absl::Status MeasureInput();
  absl::Status MeasureOutput();
  absl::Status AddLoudnessMetadata();
  absl::StatusOr<std::unique_ptr<JobOutput>> NewOutput();

  const v1::TranscodeRequest& request_;
  const v1::TranscodeRequest::File& file_;
  OutputFormat format_;
  bool measures_dialogue_;
  JobContext& context_;

  AudioFormat source_format_;
  AudioFormat output_format_;
  uint64_t frames_ = 0;  // At the output's rate.
  Measurement before_;
  std::vector<std::string> input_warnings_;

  // Of the latest encoding.
  std::unique_ptr<JobOutput> output_;
  size_t audio_index_ = 0;
  uint32_t track_id_ = 0;
  Measurement after_;
  std::vector<std::string> output_warnings_;
  v1::TranscodedFile result_;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_TRANSCODE_CONVERSION_H_
